package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The limits of docs/limits.md on a real mount. {@code host} is a tmpfs, which holds larger files, more links and more
 * distant times than a volume does.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class LimitsIT {
    @AutoClose
    private MountedVolume mount;

    @BeforeEach
    void mount() throws IOException {
        mount = MountedVolume.create("mkdir host; mount -t tmpfs -o nr_inodes=200k none host", "--grace 1h", "");
    }

    @AfterEach
    void check() throws IOException {
        assertThat(mount.log()).doesNotContain("ERROR");
        mount.unmountAndCheck();
    }

    @Test
    void namesPathsTargetsAndAttributes() {
        python("""
                os.symlink('t' * 4095, 'm/' + 'n' * 255)
                refuses(errno.ENAMETOOLONG, os.symlink, 't' * 4096, 'm/link')
                refuses(errno.ENAMETOOLONG, os.mkdir, 'm/' + 'n' * 256)
                for name, depth in ('d', 2048), ('l' * 255, 128):
                    folder = os.open('m', os.O_RDONLY)
                    for _ in range(depth):
                        os.mkdir(name, dir_fd=folder)
                        above, folder = folder, os.open(name, os.O_RDONLY, dir_fd=folder)
                        os.close(above)
                    refuses(errno.ENAMETOOLONG, os.mkdir, 'x', dir_fd=folder)
                    refuses(errno.ENAMETOOLONG, os.open, 'x', os.O_CREAT | os.O_WRONLY, dir_fd=folder)
                    refuses(errno.ENAMETOOLONG, os.rename, 'm/' + 'n' * 255, 'x', dst_dir_fd=folder)
                os.mkdir('m/large'); os.mkdir('m/many')
                for i in range(16):
                    os.setxattr('m/large', f'user.{i}', bytes([i]) * 65536)
                for i in range(256):
                    os.setxattr('m/many', f'user.{i:0250}', b'')
                refuses(errno.E2BIG, os.setxattr, 'm/large', 'user.0', bytes(65537))
                refuses(errno.ERANGE, os.setxattr, 'm/large', 'user.' + 'n' * 251, b'')
                refuses(errno.ENOSPC, os.setxattr, 'm/large', 'user.more', b'1')
                refuses(errno.ENOSPC, os.setxattr, 'm/many', 'user.more', b'')
                """);
        mount.remount();
        mount.sh("""
                varve export v /d host/d; varve export v /$(printf 'l%.0s' {1..255}) host/l
                is "$(find host/d | wc -l) $(find host/l | wc -l)" '2048 128'
                varve import v m/large /large2; varve import v m/many /many2
                """);
        python("""
                assert os.readlink('m/' + 'n' * 255) == 't' * 4095
                for copy in '', '2':
                    assert all(os.getxattr('m/large' + copy, f'user.{i}') == bytes([i]) * 65536 for i in range(16))
                    assert len(os.listxattr('m/large' + copy)) == 16 and len(os.listxattr('m/many' + copy)) == 256
                """);
    }

    @Test
    void sizesOffsetsAndTimes() {
        python("""
                file = os.open('m/huge', os.O_CREAT | os.O_RDWR)
                os.ftruncate(file, LARGEST)
                for at in LARGEST - 3, 200 << 40, 0:
                    os.pwrite(file, b'end', at)
                refuses(errno.EFBIG, os.ftruncate, file, LARGEST + 1)
                refuses(errno.EFBIG, os.posix_fallocate, file, LARGEST, 1)
                refuses(errno.EFBIG, os.pwrite, file, b'x', LARGEST)
                refuses(errno.EFBIG, os.pwrite, file, b'x', 1 << 62)
                assert os.pread(file, 1, 1 << 62) == b''
                os.close(file)
                os.utime('m/huge', (EARLIEST, LATEST))
                os.mkdir('m/beyond'); os.utime('m/beyond', (-1 << 62, 1 << 62))
                os.mkdir('host/src')
                for name, size in ('fits', LARGEST), ('over', LARGEST + 1):
                    with open('host/src/' + name, 'wb') as source:
                        source.seek(size - 3); source.write(b'end')
                os.utime('host/src/fits', (-1 << 62, 1 << 62))
                """);
        mount.sh("fails 'larger than 256 TiB' varve import v host/src /src");
        mount.remount();
        mount.sh("""
                is "$(varve ls v /src)" fits
                varve ls v -lR >/dev/null; varve ls v -lR --json >/dev/null; varve du v / >/dev/null
                varve export v /huge host/huge; varve export v /src/fits host/fits
                """);
        python("""
                for path in 'm/beyond', 'm/huge', 'm/src/fits', 'host/huge', 'host/fits':
                    assert (os.stat(path)[7], os.stat(path)[8]) == (EARLIEST, LATEST), (path, os.stat(path))
                for path in 'm/huge', 'host/huge', 'm/src/fits', 'host/fits':
                    file = os.open(path, os.O_RDONLY)
                    assert os.pread(file, 9, LARGEST - 4) == b'\\0end'
                    assert 'fits' in path or os.pread(file, 4, 200 << 40) == os.pread(file, 4, 0) == b'end\\0'
                """);
    }

    @Test
    void hardLinks() {
        python("""
                os.mkdir('host/src')
                open('host/src/0', 'w').close()
                for i in range(1, 65001):
                    os.link('host/src/0', f'host/src/{i}')
                """);
        mount.sh("fails '65000 names already' varve import v host/src /src");
        mount.remount();
        python("""
                assert os.stat('m/src/0').st_nlink == 65000
                refuses(errno.EMLINK, os.link, 'm/src/0', 'm/more')
                os.unlink('m/src/1'); os.link('m/src/0', 'm/src/again')
                """);
        mount.sh("varve export v /src host/copy; is $(stat -c %h host/copy/0) 65000");
    }

    @Test
    void openDrafts() {
        python("""
                resource.setrlimit(resource.RLIMIT_NOFILE, (4200, 4200))
                files = [os.open(f'm/{i}', os.O_CREAT | os.O_WRONLY) for i in range(4096)]
                refuses(errno.ENFILE, os.open, 'm/more', os.O_CREAT | os.O_WRONLY)
                for i, file in enumerate(files):
                    os.write(file, b'%d' % i)
                for file in files:
                    os.close(file)
                """);
        mount.remount();
        python("""
                assert len(os.listdir('m')) == 4096
                assert all(open(f'm/{i}').read() == str(i) for i in range(4096))
                """);
    }

    private void python(String script) {
        mount.sh("""
                python3 - <<'END'
                import errno, os, resource
                LARGEST, EARLIEST, LATEST = 256 << 40, -31557014167219200, 31556889864403199
                def refuses(number, call, *arguments, **options):
                    try:
                        call(*arguments, **options)
                    except OSError as refusal:
                        assert refusal.errno == number, refusal
                    else:
                        assert False, (call, arguments)
                """ + script + "END");
    }
}
