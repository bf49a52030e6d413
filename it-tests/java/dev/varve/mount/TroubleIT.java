package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

/** What callers see of damage, a full disk and a killed mount. */
class TroubleIT {
    @Test
    void damageIsAnErrorAndNeverAShortOrWrongRead() throws IOException {
        try (MountedVolume mount = MountedVolume.create()) {
            mount.sh("""
                    head -c 8M /dev/urandom | tee original >m/file
                    varve umount m
                    pack=$(ls -S v/packs/* | head -1)
                    printf damage | dd of="$pack" bs=1 seek=$(($(stat -c %s "$pack") / 2)) conv=notrunc status=none
                    varve mount v m
                    fails 'Input/output error' cat m/file
                    python3 - <<'END'
                    import errno, os
                    original, file, lost = open('original', 'rb').read(), os.open('m/file', os.O_RDONLY), 0
                    for at in range(0, len(original), 4096):
                        try:
                            assert os.pread(file, 4096, at) == original[at:at + 4096], at
                        except OSError as failure:
                            assert failure.errno == errno.EIO
                            lost += 4096
                    assert 0 < lost < 2 << 20, lost
                    END
                    """);
            assertThat(mount.log()).contains("ERROR /file: ");
        }
    }

    @Test
    void aFullDiskFailsTheWriterAndLeavesTheMountWorking() throws IOException {
        String smallDisk = "mkdir disk; mount -t tmpfs -o size=64M none disk; mkdir disk/v; ln -s disk/v v";
        try (MountedVolume mount = MountedVolume.create(smallDisk, "--grace 0", "")) {
            mount.sh("""
                    echo kept >m/small
                    fails 'No space left' dd if=/dev/urandom of=m/large bs=1M count=100
                    is "$(getfattr --only-values -n user.varve.state m/large)" draft
                    fails 'No space left' dd if=/dev/zero of=disk/filler
                    fails 'not permitted' truncate -s 0 m/small
                    is "$(<m/small)" kept
                    rm m/large disk/filler
                    within 60 dd if=/dev/urandom of=m/later bs=1M count=5 status=none
                    """);
            mount.unmountAndCheck();
        }
    }

    @Test
    void whatWasSyncedSurvivesAKill() throws IOException {
        try (MountedVolume mount = MountedVolume.create()) {
            killAfter(mount, "file = os.open('m/a', CREATE); os.write(file, b'fsync'); os.fsync(file)");
            killAfter(mount, "os.write(os.open('m/b', CREATE | os.O_DSYNC), b'dsync')");
            killAfter(mount, "os.mkdir('m/c'); os.fsync(os.open('m', os.O_RDONLY))");
            mount.sh("is \"$(cat m/a m/b)\" fsyncdsync; test -d m/c");
            mount.unmountAndCheck();
        }
    }

    /** Kills the mount while the statements' files are still open, and mounts again. */
    private static void killAfter(MountedVolume mount, String statements) {
        mount.sh("python3 -c \"import os; CREATE = os.O_CREAT | os.O_WRONLY; %s; os.kill(%d, 9)\""
                .formatted(statements, mount.pid()));
        mount.mount();
    }
}
