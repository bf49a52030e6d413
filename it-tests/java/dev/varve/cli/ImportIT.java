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
                varve init v; unset MALLOC_ARENA_MAX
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

    /** The second write finds its page dirty, so it sets no time unless the import has had that page written back. */
    @Test
    void aWriteThroughAMappingOnAnOverlayIsNotMissed() {
        box.sh("""
                varve init v; mkdir lower src disk; truncate -s 32M image; mkfs.ext4 -q image; mount -o loop image disk
                mkdir disk/{upper,work}; mount -t overlay none -o lowerdir=lower,upperdir=disk/upper,workdir=disk/work src
                echo a | tee src/mapped >src/same
                python3 - <<'END'
                import ctypes, mmap, os, subprocess
                libc = ctypes.CDLL(None)
                libc.mmap.restype = ctypes.c_void_p
                file = os.open('src/mapped', os.O_RDWR)
                page = libc.mmap(None, ctypes.c_size_t(2), mmap.PROT_WRITE, mmap.MAP_SHARED, file, ctypes.c_long(0))
                os.close(file)
                ctypes.memset(page, ord('b'), 1)
                subprocess.run([os.environ['VARVE_HOME'] + '/bin/varve', 'import', 'v', 'src', '/1'], check=True)
                ctypes.memset(page, ord('c'), 1)
                END
                [[ $(varve import v src /2 --parent /1) == *'skipped 1 file'* ]]
                is "$(varve export v /2/mapped -)" c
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
