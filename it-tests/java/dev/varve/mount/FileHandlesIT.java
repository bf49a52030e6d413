package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The handles by which an NFS server reaches files. After a remount, the kernel has nothing cached that could help. */
class FileHandlesIT {
    private static final String CALLS = """
            import ctypes, errno, os, pickle
            libc = ctypes.CDLL(None, use_errno=True)
            def handle_of(path):
                handle = (ctypes.c_int * 34)(128)
                assert libc.name_to_handle_at(-100, f'm/{path}'.encode(), handle, ctypes.byref(ctypes.c_int()), 0) == 0
                return bytes(handle)
            def opened(path, flags=os.O_RDONLY):
                handle = pickle.load(open('handles', 'rb'))[path]
                file = libc.open_by_handle_at(os.open('m', os.O_RDONLY), handle, flags)
                return file if file >= 0 else errno.errorcode[ctypes.get_errno()]
            """;

    @AutoClose
    private final MountedVolume mount = MountedVolume.create("--seal-idle 1m --versions 30d --grace 0", "");

    FileHandlesIT() throws IOException {}

    @Test
    void aHandleLeadsToItsFileOrIsStale() throws IOException {
        mount.sh("mkdir -p m/a/b/c; echo one >m/a/b/file; echo gone >m/gone");
        python("""
                paths = 'a/b/c', 'a/b/file', 'gone', '.varve/at/2999-01-01/a/b/file'
                pickle.dump({path: handle_of(path) for path in paths}, open('handles', 'wb'))
                """);
        mount.sh("mv m/a m/moved; rm m/gone; echo new >m/gone");
        mount.remount();
        python("""
                assert os.read(opened('a/b/file'), 9) == b'one\\n'
                os.write(opened('a/b/file', os.O_WRONLY), b'two')
                folder = opened('a/b/c')
                assert os.readlink(f'/proc/self/fd/{folder}') == os.environ['M'] + '/moved/b/c'
                os.mkdir('inner', dir_fd=folder)
                assert open('m/moved/b/file').read() == 'two\\n' and os.listdir('m/moved/b/c') == ['inner']
                assert opened('gone') == 'ESTALE'
                # Another date has the number of that view now.
                os.stat('m/.varve/at/2998-01-01/moved/b/file')
                assert opened('.varve/at/2999-01-01/a/b/file') == 'ESTALE'
                """);
        mount.kill();
        mount.mount();
        python("assert opened('a/b/file') == opened('a/b/c') == 'ESTALE'\n");
        assertThat(mount.log()).doesNotContain("ERROR");
        mount.unmountAndCheck();
    }

    private void python(String script) {
        mount.sh("python3 - <<'END'\n" + CALLS + script + "END\n");
    }
}
