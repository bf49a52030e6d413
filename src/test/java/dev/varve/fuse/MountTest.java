package dev.varve.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class MountTest {
    @Test
    void fuseConfIsReadAsFusermountReadsIt() {
        assertThat(List.of("user_allow_other\n", "mount_max = 9\n\t user_allow_other # for backups\r\n"))
                .allMatch(Mount::allowsOthers);
        assertThat(List.of("", "#user_allow_other\n", "user_allow_other = no\n", "user_allow_others\n"))
                .noneMatch(Mount::allowsOthers);
    }
}
