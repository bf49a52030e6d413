package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.ByteSource;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The limits that only drafts, links and renames reach. The numbers are those of docs/limits.md. */
class LimitsTest {
    private static final long LARGEST = 256L << 40;

    @TempDir
    Path folder;

    private TestVolume volume;

    @AfterEach
    void check() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "2:4"})
    void theLargestFileIsWrittenInAnyOrderAndNoByteBeyondIt(String split) throws IOException {
        volume = TestVolume.generalized(folder, split);
        byte[] island = random(1, 10_000);
        // The second lies across two groups of the spool, beyond the largest file of most hosts.
        long[] offsets = {LARGEST - island.length, (200L << 40) - 5000, 0};
        try (OpenFile file = volume.create("/huge")) {
            for (long offset : offsets) {
                TestVolume.write(file, offset, island);
            }
            assertFails(Reason.TOO_LARGE, () -> file.truncate(LARGEST + 1));
            assertFails(Reason.TOO_LARGE, () -> file.extend(Long.MAX_VALUE));
            assertFails(Reason.INVALID, () -> file.truncate(-1));
            assertFails(Reason.TOO_LARGE, () -> TestVolume.write(file, LARGEST - 1, new byte[2]));
            assertFails(Reason.TOO_LARGE, () -> TestVolume.write(file, Long.MAX_VALUE, new byte[2]));
            assertFails(Reason.TOO_LARGE, () -> file.append(ByteSource.of(island, 0, 1), 1));
        }
        volume.gc();
        volume.reindex();
        assertThat(volume.stat("/huge").size()).isEqualTo(LARGEST);
        try (OpenFile file = volume.open("/huge", false)) {
            byte[] read = new byte[island.length];
            for (long offset : offsets) {
                assertThat(file.read(offset, read, 0, read.length)).isEqualTo(read.length);
                assertThat(read).isEqualTo(island);
            }
            assertThat(file.read(Long.MAX_VALUE - 1, read, 0, read.length)).isZero();
        }
    }

    @Test
    void aTruncationThatIsRefusedDoesNotKeepAFileFromSealing() throws IOException {
        volume = new TestVolume(folder);
        try (OpenFile file = volume.create("/file")) {
            TestVolume.write(file, 0, random(1, 10));
            assertFails(Reason.TOO_LARGE, () -> file.truncate(LARGEST + 1));
        }
        volume.time.pass(Duration.ofMinutes(1));
        assertThat(volume.state("/file")).isEqualTo(FileState.SEALED);
    }

    @Test
    void spooledPagesThatWereCutOffNeverShowAgain() throws IOException {
        volume = new TestVolume(folder);
        byte[] expected = new byte[40 << 20];
        try (OpenFile file = volume.create("/file")) {
            TestVolume.write(file, 60 << 20, new byte[1]);
            TestVolume.write(file, 33 << 20, random(1, 20_000));
            file.truncate(1 << 20);
            TestVolume.write(file, expected.length - 1, new byte[1]);
            TestVolume.write(file, (17 << 20) + 5000, new byte[] {7});
            expected[(17 << 20) + 5000] = 7;
        }
        volume.assertHolds("/file", expected);
    }

    @Test
    void aFileHasUpTo65000Names() throws IOException {
        volume = new TestVolume(folder);
        volume.put("/1", random(1, 10));
        volume.put("/other", random(2, 10));
        Names names = volume.namespace().names();
        Node file = volume.node("/1");
        for (int name = 2; name <= 65_000; name++) {
            names.link(file, path("/" + name), CALLER);
        }
        assertFails(Reason.TOO_MANY_LINKS, () -> names.link(file, path("/more"), CALLER));
        assertFails(Reason.TOO_MANY_LINKS, () -> names.link(file, path("/other"), true, true, CALLER));
        names.rename(path("/2"), path("/renamed"), CALLER);
        volume.reopen();
        assertThat(volume.stat("/65000").links()).isEqualTo(65_000);
        volume.assertHolds("/other", random(2, 10));
    }

    @Test
    void upTo4096FilesAreOpenForWriting() throws IOException {
        volume = new TestVolume(folder);
        volume.create("/closed").close();
        Deque<OpenFile> open = new ArrayDeque<>();
        for (int i = 0; i < 4096; i++) {
            open.add(volume.create("/" + i));
        }
        assertFails(Reason.TOO_MANY_DRAFTS, () -> volume.create("/more"));
        assertFails(Reason.TOO_MANY_DRAFTS, () -> volume.open("/closed", true));
        assertThat(volume.namespace().find(path("/more"))).isNull();
        volume.open("/0", true).close();
        volume.open("/closed", false).close();
        volume.put("/imported", random(1, 10));

        open.remove().close();
        open.add(volume.create("/more"));
        assertFails(Reason.TOO_MANY_DRAFTS, () -> volume.create("/still-more"));
        for (OpenFile file : open) {
            file.close();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4096})
    void aLinksTargetHas1To4095Bytes(int wrong) throws IOException {
        volume = new TestVolume(folder);
        Names names = volume.namespace().names();
        byte[] target = "t".repeat(4095).getBytes(StandardCharsets.UTF_8);
        names.create(path("/link"), FileType.SYMLINK, 0777, 0, target, CALLER);
        assertFails(
                wrong == 0 ? Reason.INVALID : Reason.NAME_TOO_LONG,
                () -> names.create(path("/wrong"), FileType.SYMLINK, 0777, 0, new byte[wrong], CALLER));
        volume.reopen();
        assertThat(volume.stat("/link").target()).isEqualTo(target);
    }

    @Test
    void whatARenamePushesBeyondThePathLimitsIsKeptAndCanBeDeleted() throws IOException {
        volume = new TestVolume(folder);
        String deep = "/d".repeat(2046) + "/file";
        volume.put("/a" + deep, random(1, 10));
        volume.put("/b/file", random(2, 10));
        Names names = volume.namespace().names();
        names.rename(path("/a"), path("/b/a"), CALLER);
        assertFails(Reason.NAME_TOO_LONG, () -> volume.read("/b/a" + deep));
        volume.gc();
        volume.assertClean();
        names.rename(path("/b/a"), path("/a"), CALLER);
        volume.assertHolds("/a" + deep, random(1, 10));

        names.rename(path("/a"), path("/b/a"), CALLER);
        volume.delete("/b");
        assertThat(volume.engine().stats().files()).isZero();
    }
}
