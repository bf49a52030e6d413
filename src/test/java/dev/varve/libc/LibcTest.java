package dev.varve.libc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LibcTest {
    private static final Instant BEFORE_1970 = Instant.ofEpochSecond(-1000, 123_456_789);
    private static final Instant AFTER_2038 = Instant.ofEpochSecond(3_000_000_000L, 987_654_321);

    @TempDir
    private Path root;

    private HostFile folder;

    @BeforeEach
    void openFolder() throws IOException {
        folder = HostEntry.of(root).open(Libc.O_DIRECTORY);
    }

    @AfterEach
    void closeFolder() throws IOException {
        folder.close();
    }

    @Test
    void rangesLargerThanTheNativeBufferAreWrittenAndReadWhole() throws IOException {
        byte[] data = new byte[3 * LibcBuffer.CAPACITY + 17];
        new Random(1).nextBytes(data);
        try (HostFile file = create("f")) {
            file.write(data, 0, 5);
            file.pwrite(data, 5, data.length - 5, 5);
            file.syncFileRange(0, 0, Libc.SYNC_FILE_RANGE_WRITE);
            file.fsync();
            assertThat(root.resolve("f")).hasBinaryContent(data);

            byte[] back = new byte[data.length + 10];
            assertThat(file.pread(back, 3, data.length, 2)).isEqualTo(data.length - 2);
            assertThat(Arrays.copyOfRange(back, 3, data.length + 1))
                    .isEqualTo(Arrays.copyOfRange(data, 2, data.length));
            file.lseek(-1, Libc.SEEK_END);
            assertThat(file.read(back, 0, 9)).isEqualTo(1);
            assertThat(back[0]).isEqualTo(data[data.length - 1]);
            assertThat(file.read(back, 0, 9)).isZero();
        }
    }

    @Test
    void holesAreFoundBeyondFourGigabytes() throws IOException {
        long island = 5L << 30;
        try (HostFile file = create("f")) {
            file.pwrite(bytes("x"), 0, 1, island);
            file.truncate(2 * island);
            assertThat(file.lseek(0, Libc.SEEK_DATA)).isEqualTo(island);
            long hole = file.lseek(island, Libc.SEEK_HOLE);
            assertFails(Errno.ENXIO, () -> file.lseek(hole, Libc.SEEK_DATA));
        }
    }

    @Test
    void preallocationTakesSpaceAndKeepsTheSize() throws IOException {
        create("f").close();
        Libc.preallocate(root.resolve("f"), 0, 1 << 20);
        assertThat(entry("f").stat().size()).isZero();
        assertThat(entry("f").stat().blocks()).isGreaterThanOrEqualTo(2048);
    }

    @Test
    void statAgreesWithJava() throws IOException {
        for (Path path : List.of(root, Path.of("/dev/null"), Files.writeString(root.resolve("f"), "abc"))) {
            HostStat stat = HostEntry.of(path).stat();
            assertThat(Files.readAttributes(path, "unix:*"))
                    .containsEntry("mode", stat.mode())
                    .containsEntry("nlink", (int) stat.nlink())
                    .containsEntry("uid", stat.uid())
                    .containsEntry("gid", stat.gid())
                    .containsEntry("ino", stat.ino())
                    .containsEntry("dev", stat.dev())
                    .containsEntry("rdev", stat.rdev())
                    .containsEntry("size", stat.size());
        }
        assertThat(folder.stat().uid()).isEqualTo(Libc.geteuid());
    }

    @Test
    void modesAndNanosecondTimesAreSet() throws IOException {
        try (HostFile file = create("f")) {
            file.chown(Libc.geteuid(), -1);
            file.chmod(04751);
            file.setTimes(BEFORE_1970, null);
            entry("f").setTimes(null, AFTER_2038);
            assertThat(file.stat())
                    .extracting(HostStat::permissions, HostStat::atime, HostStat::mtime)
                    .containsExactly(04751, BEFORE_1970, AFTER_2038);
            entry("f").chmod(0400);
            assertThat(file.stat().permissions()).isEqualTo(0400);
        }
    }

    @Test
    void callsOnASymlinkLeaveItsTargetAlone() throws IOException {
        create("\u00ff").close();
        HostEntry link = entry("link");
        link.symlinkTo(bytes("\u00ff"));
        link.setTimes(AFTER_2038, AFTER_2038);
        link.chown(-1, link.stat().gid());
        assertThat(link.readlink()).isEqualTo(bytes("\u00ff"));
        assertThat(link.stat().isSymlink()).isTrue();
        assertThat(link.stat().mtime()).isEqualTo(AFTER_2038);
        assertThat(link.statTarget().mtime()).isNotEqualTo(AFTER_2038);
        assertThat(Libc.realpath(HostPaths.toBytes(root.resolve("link")))).endsWith(bytes("/\u00ff"));
        assertFails(Errno.ELOOP, () -> link.open(Libc.O_NOFOLLOW));
        assertFails(Errno.ENOTDIR, () -> link.open(Libc.O_DIRECTORY));
    }

    @Test
    void entriesAreMadeLinkedAndRemoved() throws IOException {
        entry("d").mkdir(0700);
        entry("fifo").mknod(HostStat.S_IFIFO | 0600, 0);
        entry("d/second").linkTo(entry("fifo"));
        assertThat(entry("d/second").stat())
                .extracting(HostStat::type, HostStat::nlink)
                .containsExactly(HostStat.S_IFIFO, 2L);
        entry("d/second").unlink();
        assertFails(Errno.ENOENT, entry("d/second")::stat);
    }

    @Test
    void aListingSpansBatchesAndOmitsOnlyTheDots() throws IOException {
        List<String> names = new ArrayList<>(List.of(".a", "a.", "..."));
        IntStream.range(0, 400).forEach(i -> names.add("n".repeat(200) + i));
        for (String name : names) {
            create(name).close();
        }
        List<String> listed = new ArrayList<>();
        HostListing listing = folder.list();
        for (byte[] name = listing.next(); name != null; name = listing.next()) {
            listed.add(new String(name, ISO_8859_1));
        }
        assertThat(listed).containsExactlyInAnyOrderElementsOf(names);
    }

    @Test
    void attributesAreTheSameByNameAndByDescriptor() throws IOException {
        byte[] large = bytes("\0v".repeat(1000));
        try (HostFile file = create("f")) {
            file.xattrs().set(bytes("user.\u00ff"), large);
            entry("f").xattrs().set(bytes("user.empty"), new byte[0]);
            for (HostXattrs xattrs : List.of(
                    file.xattrs(),
                    entry("f").xattrs(),
                    HostEntry.of(root.resolve("f")).xattrs())) {
                assertThat(xattrs.list()).contains(bytes("user.\u00ff"), bytes("user.empty"));
                assertThat(xattrs.get(bytes("user.\u00ff"))).isEqualTo(large);
                assertThat(xattrs.get(bytes("user.empty"))).isEmpty();
                assertFails(Errno.ENODATA, () -> xattrs.get(bytes("user.none")));
                assertFails(Errno.E2BIG, () -> xattrs.set(bytes("user.huge"), new byte[1 << 20]));
            }
        }
    }

    @Test
    void dup2RedirectsADescriptor() throws IOException {
        try (HostFile first = create("first");
                HostFile second = create("second")) {
            Libc.dup2(first, second.descriptor());
            HostFile.borrow(second.descriptor()).close();
            second.write(bytes("x"), 0, 1);
            assertThat(Libc.isatty(second.descriptor())).isFalse();
        }
        assertThat(root.resolve("first")).hasContent("x");
    }

    @Test
    void badArgumentsFailWithTheirErrno() throws IOException {
        HostFile file = create("f");
        assertFails(Errno.EINVAL, () -> file.truncate(-1));
        file.close();
        file.close();
        assertFails(Errno.EBADF, file::stat);
        assertFails(Errno.EINVAL, entry("f\0g")::stat);
        assertFails(Errno.ENAMETOOLONG, entry("n".repeat(1 << 20))::stat);
        assertFails(Errno.EINVAL, () -> entry("node").mknod(HostStat.S_IFCHR, 1L << 32));
        assertFails(Errno.ENOENT, () -> Libc.realpath(HostPaths.toBytes(root.resolve("none"))));
        assertThat(new ErrnoException(Errno.ENOENT)).hasMessage("No such file or directory");
    }

    @Test
    void eachThreadGetsItsOwnErrno() throws IOException {
        create("f").close();
        IntStream.range(0, 4000).parallel().forEach(i -> {
            boolean even = i % 2 == 0;
            assertFails(even ? Errno.ENOENT : Errno.ENOTDIR, entry(even ? "none" : "f/x")::stat);
        });
    }

    private HostEntry entry(String name) {
        return folder.entry(bytes(name));
    }

    private HostFile create(String name) throws IOException {
        return entry(name).open(Libc.O_RDWR | Libc.O_CREAT | Libc.O_EXCL, 0600);
    }

    private static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    private static void assertFails(int errno, ThrowingCallable call) {
        assertThatExceptionOfType(ErrnoException.class)
                .isThrownBy(call)
                .extracting(ErrnoException::errno)
                .isEqualTo(errno);
    }
}
