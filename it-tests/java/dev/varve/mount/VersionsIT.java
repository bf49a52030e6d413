package dev.varve.mount;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Writing over sealed files, and {@code .varve/at}, on a real mount. */
class VersionsIT {
    private static final String HELP = """
            state() { getfattr --only-values -n user.varve.state "$1"; }
            # The kernel tells of a close a little later. Asking for the state waits for that.
            now() { for file; do state "$file" >/dev/null; done; date -u +%FT%T.%NZ; sleep 0.01; }
            count() { varve versions v "$1" | wc -l; }
            """;

    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create(
                ToolsIT.TREE, "--versions 30d --grace 0 --retain 1d --lock-after 0 --seal-idle 2s", "-o allow_other");
    }

    @AfterAll
    static void check() throws IOException {
        mount.unmountAndCheck();
    }

    @Test
    void aLockedFileIsWrittenAgainAndAnOpenReaderSeesThat() {
        mount.sh(HELP + """
                echo one >m/f; first=$(now m/f); is "$(state m/f)" locked
                before=$(stat -c '%y %z' m/f)
                python3 - <<'END'
                import os
                unchanged = os.open('m/f', os.O_RDWR); os.fsync(unchanged); os.close(unchanged)
                END
                is "$(count /f) $(stat -c '%y %z' m/f)" "1 $before"
                python3 - <<'END'
                import mmap, os
                reader = os.open('m/f', os.O_RDONLY)
                mapped = mmap.mmap(reader, 4, prot=mmap.PROT_READ)
                assert os.pread(reader, 99, 0) == mapped[:] == b'one\\n'
                writer = os.open('m/f', os.O_WRONLY)
                os.pwrite(writer, b'two\\nmore\\n', 0)
                assert os.pread(reader, 99, 0) == b'two\\nmore\\n' and mapped[:] == b'two\\n'
                END
                second=$(now m/f); truncate -s 2 m/f; rm m/f
                is "$(count /f) $(cat m/.varve/at/{$first,$second}/f | xargs)" '3 one two more'
                fails 'locked by retention' varve rm v /f --versions
                """);
    }

    @Test
    void everyWayOfChangingContentKeepsAVersion() {
        mount.sh(HELP + """
                mkdir m/ways; echo other content >m/source
                for way in write shorten empty allocate copy; do echo one >m/ways/$way; done
                then=$(now m/source m/ways/*)
                python3 - <<'END'
                import os
                def opened(way, flags=0): return os.open(f'm/ways/{way}', os.O_RDWR | flags)
                os.write(opened('write'), b'x')
                os.truncate('m/ways/shorten', 1)
                opened('empty', os.O_TRUNC)
                os.posix_fallocate(opened('allocate'), 0, 100)
                os.copy_file_range(os.open('m/source', os.O_RDONLY), opened('copy'), 1 << 20)
                END
                for file in m/ways/*; do
                  fails '' cmp -s $file <(echo one)
                  cmp m/.varve/at/$then/${file#m/} <(echo one)
                done
                """);
    }

    @Test
    void thePastIsAWholeTreeThatCannotBeChanged() {
        mount.sh(HELP + """
                cp -a tree m/t; then=$(now m/t/a/7.txt); past=m/.varve/at/$then
                echo more >>m/t/a/7.txt
                fails '' diff -q m/t/a/7.txt $past/t/a/7.txt
                mv m/t m/renamed; rm -r m/renamed
                is "$(rsync -naHAXci --delete tree/ $past/t)" ''
                is "$(cd $past/t/a; pwd -P)" "$M/.varve/at/$then/t/a"

                for change in "touch $past/t/new" "mkdir m/.varve/x" "rm $past/t/a/7.txt" "chmod 0 $past/t" \\
                  "tee -a $past/t/a/7.txt" "setfattr -n user.a $past/t" "mv $past/t m/out" "ln $past/t/a/7.txt m/link"; do
                  fails 'Read-only file system' $change
                done
                cp -a $past/t m/copy; is "$(rsync -naHAXci --delete tree/ m/copy)" ''
                varve restore m m/t --at $then; is "$(rsync -naHAXci --delete tree/ m/t)" ''

                is "$(ls -A m | grep -c varve) $(ls m/.varve) $(ls -A m/.varve/at/2001-01-01)" '0 at '
                cmp tree/a/7.txt "m/.varve/at/$(ls m/.varve/at | tail -1)/t/a/7.txt"
                fails 'No such file' ls m/.varve/at/yesterday
                """);
    }

    @Test
    void thePermissionsOfThatTimeCount() {
        mount.sh(HELP + """
                mkdir -m 700 m/p; echo secret >m/p/f; closed=$(now m/p/f)
                setfacl -m u:1001:rx m/p; granted=$(now)
                setfacl -b m/p; chmod 755 m/p
                as 1002 cat m/p/f
                fails 'Permission denied' as 1001 cat m/.varve/at/$closed/p/f
                is "$(as 1001 cat m/.varve/at/$granted/p/f)" secret
                fails 'Permission denied' as 1002 cat m/.varve/at/$granted/p/f
                """);
    }

    @Test
    void anIdleDraftSealsAndItsWriterGoesOn() {
        mount.sh(HELP + """
                exec 3>m/idle; echo one >&3
                within 20 eval 'is "$(state m/idle)" locked'
                echo two >&3; exec 3>&-; now m/idle
                is "$(varve export v /idle - --version 1) $(xargs <m/idle)" 'one one two'
                """);
    }

    @Test
    void aRealEntryHidesThePast() {
        mount.sh("""
                echo real | varve import v - /.varve/mine
                within 10 test -e m/.varve/mine; is "$(ls m/.varve)" mine
                rm -r m/.varve; is "$(ls m/.varve)" at
                """);
    }
}
