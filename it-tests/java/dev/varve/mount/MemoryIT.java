package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Crowds of handles and commands, on a mount with the least memory allowed. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class MemoryIT {
    /** {@code crowd} keeps what {@code make} opens in several processes, since each may have only so many files. */
    private static final String PRELUDE = """
            import errno, mmap, os, random, resource, traceback
            resource.setrlimit(resource.RLIMIT_NOFILE, (4096, 4096))
            random.seed(1)
            def crowd(count, make, then):
                kept = [make() for _ in range(min(count, 4000))]
                if count <= 4000 or None in kept:
                    return then(count - len([one for one in kept if one is not None]))
                if os.fork() == 0:
                    try:
                        os.closerange(3, 4096)
                        crowd(count - 4000, make, then)
                    except BaseException:
                        traceback.print_exc()
                        os._exit(1)
                    os._exit(0)
                assert os.wait()[1] == 0
            def still_writes(missing):
                with open('m/new', 'wb') as file:
                    file.write(os.urandom(3 << 20)); file.flush(); os.fsync(file.fileno())
            """;

    @AutoClose
    private MountedVolume mount;

    @AfterEach
    void check() throws IOException {
        assertThat(mount.log()).doesNotContain("ERROR");
        mount.unmountAndCheck();
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "2:4"})
    void twentyThousandHandlesAreRead(String split) throws IOException {
        mount(split);
        mount.sh("head -c 14M /dev/urandom > file; varve import v file /file");
        python("""
                content, page = open('file', 'rb').read(), mmap.mmap(-1, 4096)
                def make():
                    file, at = os.open('m/file', os.O_RDONLY | os.O_DIRECT), random.randrange(3500) * 4096
                    assert os.preadv(file, [page], at) == 4096 and page[:] == content[at:at + 4096]
                    return file
                crowd(20000, make, still_writes)
                """);
    }

    @Test
    void readersBeyondTheBudgetAreRefusedAndHinderNoWriter() throws IOException {
        mount("off");
        mount.sandbox().export("LAUNCHER", Sandbox.HOME.resolve("bin/varve").toString());
        mount.sh("echo text > m/file");
        python("""
                def make():
                    try:
                        return os.open('m/file', os.O_RDONLY)
                    except OSError as refusal:
                        assert refusal.errno == errno.ENFILE, refusal
                def then(missing):
                    assert 40000 < 50000 - missing < 50000, missing
                    still_writes(missing)
                    assert os.system('"$LAUNCHER" export v /file - | grep -q text') == 0
                crowd(50000, make, then)
                """);
        assertThat(mount.log()).contains("as VARVE_MEMORY allows");
        mount.sh("until cat m/file; do sleep 0.1; done");
    }

    @Test
    void foldersThatAreHalfReadGoOnWhereTheyWere() throws IOException {
        mount("off");
        python("""
                names = ['%0250d' % i for i in range(700)]
                os.mkdir('m/d')
                for name in names:
                    os.symlink('x', 'm/d/' + name)
                listings = []
                def make():
                    listings.append(os.scandir('m/d'))
                    return next(listings[-1])
                def then(missing):
                    still_writes(missing)
                    os.unlink('m/d/' + names[0])
                    for listing in listings[::100]:
                        assert [entry.name for entry in listing] == names[1:]
                crowd(1000, make, then)
                """);
    }

    /** The long names push the first entries out of what the mount remembers of nodes and offsets. */
    @Test
    void whatTheKernelHoldsOutlastsWhatTheMountRemembers() throws IOException {
        mount("off");
        python("""
                import ctypes
                libc, page = ctypes.CDLL(None), ctypes.create_string_buffer(4 * 24)
                os.makedirs('m/a/b'); os.mkdir('m/crowd')
                for name in 'pqrs':
                    open('m/a/b/' + name, 'w').write(name)
                folder, file = os.open('m/a/b', os.O_RDONLY), os.open('m/a/b/p', os.O_PATH)
                assert libc.getdents64(folder, page, len(page)) == len(page)
                offset = os.lseek(folder, 0, os.SEEK_CUR)
                for i in range(13000):
                    os.symlink('x', 'm/crowd/%0255d' % i)
                assert len(os.listdir('m/crowd')) == 13000
                assert open(f'/proc/self/fd/{file}').read() == 'p'
                os.mkdir('z', dir_fd=folder)
                again = os.open('m/a/b', os.O_RDONLY)
                os.lseek(again, offset, os.SEEK_SET)
                assert libc.getdents64(again, page, len(page)) == 3 * 24 and page[19:72:24] == b'rsz'
                """);
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "2:4"})
    void manyDraftsAreClosedAtOnce(String split) throws IOException {
        mount(split);
        python("""
                from concurrent.futures import ThreadPoolExecutor
                content = random.randbytes(4 << 20)
                files = [os.open(f'm/{i}', os.O_CREAT | os.O_WRONLY) for i in range(80)]
                for i, file in enumerate(files):
                    os.write(file, b'%02d' % i + content)
                list(ThreadPoolExecutor(80).map(os.close, files))
                assert all(open(f'm/{i}', 'rb').read() == b'%02d' % i + content for i in range(80))
                """);
    }

    private void mount(String split) throws IOException {
        mount = MountedVolume.create("--generalized " + split, "");
        mount.sandbox().export("VARVE_MEMORY", "256M");
        mount.remount();
    }

    private void python(String script) {
        mount.sh("python3 - <<'END'\n" + PRELUDE + script + "END");
    }
}
