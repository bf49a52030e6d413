package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/**
 * The mount beside ext4, on seeded random operations by several users. {@code -Dvarve.seeds=N} runs more, four at a
 * time.
 */
class Ext4IT {
    /** Inodes that are large enough for all attributes, which would otherwise count as a block of their file. */
    private static final String EXT4 = """
            truncate -s 2G disk; mkfs.ext4 -q -b 4096 -I 1024 disk; mkdir ext4; mount -o loop,noatime disk ext4
            """;

    @Test
    void randomOperationsEndAlikeAndNothingChangesLater() throws IOException {
        int seeds = Integer.getInteger("varve.seeds", 4);
        try (MountedVolume mount = MountedVolume.create(EXT4, "--grace 1h", "-o allow_other")) {
            mount.sandbox().export("COMPARE", Sandbox.HOME + "/it-tests/compare-with-ext4.py");
            mount.sandbox()
                    .run(
                            "seq " + seeds + " | xargs -P 4 -I {} \"$COMPARE\" run \"$PWD/ext4/{}\" \"$M/{}\" {} 600",
                            Duration.ofMinutes(2L + seeds))
                    .succeeded();
            mount.sh("\"$COMPARE\" show m >before");
            mount.remount();
            mount.sh("\"$COMPARE\" show m | diff before - >&2");
            assertThat(mount.log()).doesNotContain("ERROR");
            mount.unmountAndCheck();
        }
    }
}
