package dev.varve.cli;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What an import does that needs the launcher, mounts or a terminal. */
class ImportIT {
    @AutoClose
    private final Sandbox box = new Sandbox();

    ImportIT() throws IOException {}

    @Test
    void aCommandGetsTheCallersInputAndEnvironmentAndMayUseTheVolume() {
        box.sh("""
                varve init v
                echo given | LC_ALL=POSIX varve import v - /a -- sh -c 'cat; echo "$LC_ALL ${MALLOC_ARENA_MAX-unset}"'
                varve import v - /b -- "$VARVE_HOME/bin/varve" export v /a -
                is "$(varve export v /b - | xargs)" 'given POSIX unset'
                """);
    }

    @Test
    void otherFileSystemsAreLeftEmptyAndAreNeverTakenForEachOther() {
        box.sh("""
                varve init v; mkdir -p src/{a,b}
                for name in a b; do mount -t tmpfs none src/$name; done
                echo one >src/a/f; echo two >src/b/f; touch -d 2020-01-01 src/{a,b}/f
                varve import v src /x --one-file-system
                is "$(varve ls -R v /x | xargs)" '/x/a /x/b'
                [[ $(varve analyze -x --json src) == '{"files":0,'* ]]
                varve import v src/a /first; varve import v src/b /second --parent /first
                is "$(varve export v /second/f -)" two
                """);
    }

    /** The source would take an hour to decompress, and the import is ended as soon as its bar has been seen. */
    @Test
    void aFoldersProgressHasAPercentageAndTheTimeLeft() {
        box.sh("""
                varve init v; mkdir src; head -c 20M /dev/zero | bzip2 -1 >piece
                python3 -c "[open(f'src/{n}', 'wb').write(open('piece', 'rb').read() * 10) for n in range(5000)]"
                python3 - <<'END'
                import os, pty, re, signal
                pid, terminal = pty.fork()
                if pid == 0:
                    os.environ['TERM'] = 'xterm'
                    varve = os.environ['VARVE_HOME'] + '/bin/varve'
                    os.execv(varve, [varve, 'import', '--decompress', 'v', 'src', '/t'])
                seen = b''
                while not re.search(rb' [0-9]{1,2}% .*/ *[0-9]+:[0-9][0-9]:[0-9][0-9]', seen):
                    seen += os.read(terminal, 4096)
                os.kill(pid, signal.SIGKILL)
                END
                """);
    }
}
