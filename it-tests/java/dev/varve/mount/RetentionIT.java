package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** How files seal and lock by themselves, on a volume that waits as little as it can. */
class RetentionIT {
    private static final String STATE = "state() { getfattr --only-values -n user.varve.state \"$1\"; }\n";

    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create(ToolsIT.TREE, "--grace 0 --retain 1d --lock-after 3s", "");
    }

    @AfterAll
    static void check() throws IOException {
        mount.unmountAndCheck();
    }

    @Test
    void anImportThatResumesAfterItsFilesLockedStillStoresEveryName() {
        mount.sh("""
                mkdir resumed; echo linked >resumed/a; varve import v resumed /resumed; varve hold v /resumed/a
                ln resumed/a resumed/b
                fails 'stored as a separate file' varve import v resumed /resumed
                varve import v resumed /resumed
                is "$(cat m/resumed/b) $(stat -c %h m/resumed/a)" 'linked 1'
                """);
    }

    @Test
    void onlyTheLastCloseAfterAWriteSeals() {
        mount.sh(STATE + """
                        touch m/file; truncate -s 3 m/file; is "$(state m/file)" draft
                        exec 3>m/file 4>&3 3>&-
                        echo one >&4; /bin/echo two >&4; is "$(state m/file)" draft
                        echo three >&4; exec 4>&-
                        fails 'not permitted' truncate -s 0 m/file
                        is "$(xargs <m/file)" 'one two three'
                        within 10 eval 'is "$(state m/file)" locked'
                        is "$(getfattr -d -m - m/file)" ''
                        is "$(getfattr --only-values -n user.varve.hold m/file)" false
                        until=$(date -d "$(getfattr --only-values -n user.varve.retain_until m/file)" +%s)
                        ((until > EPOCHSECONDS + 86000 && until < EPOCHSECONDS + 86410))
                        """);
    }

    @Test
    void aFileClosedJustBeforeUnmountingIsSealed() {
        mount.sh("for n in {1..200}; do seq 9999 >m/last$n; done; fusermount -u m");
        mount.mount();
        mount.sh("is \"$(getfattr -n user.varve.state m/last* | grep -cE 'sealed|locked')\" 200");
    }

    @Test
    void rsyncLeavesNoTemporaryFileLockedAndCannotReplaceALockedOne() {
        mount.sh(STATE + """
                        rsync -aHX tree/ m/synced
                        echo left by a killed rsync >m/synced/.report.Xa81Zq
                        echo marker >m/marker; within 10 eval 'is "$(state m/marker)" locked'
                        is "$(state m/synced/a/7.txt) $(state m/synced/.report.Xa81Zq)" 'locked sealed'
                        rsync -aHX --delete tree/ m/synced
                        is "$(rsync -aHXi --delete tree/ m/synced)" ''
                        cp -a tree changed; echo more >>changed/a/7.txt; head -c 4M /dev/urandom >changed/slow
                        rsync -aHX --bwlimit=500 changed/slow m/synced &
                        within 20 eval '[[ $(find m/synced -name ".slow.*" -size +100k) ]]'
                        kill $!; wait $! || true
                        fails 'Operation not permitted' rsync -aHX changed/ m/synced
                        within 10 eval '[[ ! $(find m/synced -name ".*") ]]'
                        """);
        mount.remount();
        mount.sh(
                "diff -r -x fifo -x slow tree m/synced; cmp changed/slow m/synced/slow; fails 'not permitted' rm m/synced/a/7.txt");
    }

    @Test
    void aRefusedNameIsOneHarmlessLineInTheLog() {
        mount.sh("name=$'m/two\\nlines\\e[0m\\xff'; echo x >\"$name\"; fails 'not permitted' truncate -s 0 \"$name\"");
        assertThat(mount.log()).contains("refused: /two\\x0alines\\x1b[0m\\xff: cannot write: it is ");
    }
}
