package dev.varve.engine;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailingDiskTest {
    private final byte[] old = TestVolume.text(1, 300_000);
    private final byte[] fresh = TestVolume.random(2, 2_000_000);

    @TempDir
    Path folder;

    @TempDir
    Path elsewhere;

    private TestVolume volume;
    private FaultyStorage storage;

    @BeforeEach
    void storeOneFile() throws IOException {
        volume = new TestVolume(folder);
        storage = new FaultyStorage(folder);
        volume.useStorage(unused -> storage);
        volume.reopen();
        volume.put("/old", old);
        volume.namespace().sync();
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {".pack", ".a", ".b"})
    void aWriteThatFindsNoRoomIsKeptAndFinishedLater(String suffix) throws IOException {
        storage.isFull = name -> name.endsWith(suffix);
        volume.put("/fresh", fresh);
        assertFails(Reason.NO_SPACE, () -> volume.namespace().sync());
        volume.delete("/old");
        assertFails(Reason.NO_SPACE, () -> volume.namespace().sync());
        volume.assertHolds("/fresh", fresh);

        storage.isFull = name -> false;
        volume.namespace().sync();
        volume.assertClean();
        volume.reindex();
        volume.assertHolds("/fresh", fresh);
        assertThat(volume.namespace().find(TestVolume.path("/old"))).isNull();
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {".pack", ".a", ".b"})
    void aFailedSyncMakesTheVolumeReadOnlyEvenIfTheNextWouldSucceed(String suffix) throws IOException {
        storage.failsSync = name -> name.endsWith(suffix);
        volume.put("/fresh", fresh);
        assertThatThrownBy(() -> volume.namespace().sync())
                .hasMessageContaining("read-only")
                .hasMessageContaining("Input/output error");
        storage.failsSync = name -> false;

        assertFails(Reason.READ_ONLY, () -> volume.namespace().sync());
        assertFails(Reason.READ_ONLY, () -> volume.put("/more", old));
        assertFails(Reason.READ_ONLY, () -> volume.delete("/old"));
        assertFails(Reason.READ_ONLY, () -> volume.gc());
        assertThat(volume.engine().stats().warnings())
                .singleElement()
                .asString()
                .contains("failed to sync");
        volume.assertHolds("/old", old);
        assertFails(Reason.READ_ONLY, () -> volume.close());

        volume.open();
        volume.assertHolds("/old", old);
        volume.put("/fresh", fresh);
        volume.assertClean();
    }

    @ParameterizedTest
    @ValueSource(strings = {".pack", ".a", ".b"})
    void aFileThatCannotBeCreatedIsCreatedByTheNextCommit(String suffix) throws IOException {
        volume.reopen();
        storage.beforeStep = step -> {
            if (step.startsWith("create") && step.endsWith(suffix)) {
                throw new IOException("Too many open files");
            }
        };
        volume.put("/fresh", fresh);
        assertThatThrownBy(() -> volume.namespace().sync()).hasMessageContaining("Too many open files");

        storage.beforeStep = step -> {};
        volume.reindex();
        volume.assertHolds("/fresh", fresh);
        volume.assertClean();
    }

    @Test
    void aFailedSyncLeavesATryWithResourcesAsItself() {
        storage.failsSync = name -> true;
        assertFails(Reason.READ_ONLY, () -> {
            try (TestVolume closing = volume) {
                closing.put("/fresh", fresh);
                closing.namespace().sync();
            }
        });
    }

    @Test
    void anErrorInTheCommitThreadStopsAllWriting() throws Exception {
        volume.close();
        EngineOptions options = new EngineOptions(
                EngineOptions.Access.READ_WRITE, 256 << 20, true, volume.time, unused -> storage, TestVolume.KEYS);
        Engine engine = Engine.open(folder, options);
        storage.beforeStep = step -> {
            throw new OutOfMemoryError("for the test");
        };
        engine.namespace().names().createFolders(TestVolume.path("/d"), TestVolume.CALLER);
        while (engine.committer().failure() == null) {
            Thread.sleep(20);
        }
        storage.beforeStep = step -> {};

        assertFails(
                Reason.READ_ONLY,
                () -> engine.namespace().names().createFolders(TestVolume.path("/e"), TestVolume.CALLER));
        assertFails(Reason.READ_ONLY, engine::close);
        volume.open();
        volume.assertHolds("/old", old);
        volume.assertClean();
    }

    @Test
    void afterASuccessfulFlushTheLastCloseNeedsNothingThatCanFail() throws IOException {
        byte[] patched = TestVolume.random(3, 12_000_000);
        try (OpenFile file = volume.create("/patched")) {
            TestVolume.write(file, 0, patched);
            patched[10]++;
            TestVolume.write(file, 10, new byte[] {patched[10]});
            file.flush();
            volume.namespace().sync();
            volume.engine().store().forgetFrames();
            storage.failsRead = name -> true;
        }
        storage.failsRead = name -> false;
        volume.assertHolds("/patched", patched);
    }

    @Test
    void gcKeepsAPackThatItCouldNotReadForAMoment() throws IOException {
        volume.put("/fresh", fresh);
        volume.delete("/fresh");
        volume.reopen();
        Path saved = elsewhere.resolve("volume");
        TestVolume.copyFolder(folder, saved);
        // The outage covers three reads, and begins one read later each time.
        for (int start = 0; start < 24; start++) {
            try (TestVolume copy = copyOf(saved, start)) {
                FaultyStorage flaky = new FaultyStorage(copy.folder);
                copy.useStorage(unused -> flaky);
                copy.reopen();
                AtomicInteger reads = new AtomicInteger(-start);
                flaky.failsRead =
                        name -> name.endsWith(".pack") && Integer.compareUnsigned(reads.getAndIncrement(), 3) < 0;
                try {
                    copy.gc();
                } catch (VarveException e) {
                    assertThat(e.reason()).isEqualTo(Reason.DAMAGED);
                }
                flaky.failsRead = name -> false;
                copy.reindex();
                copy.assertHolds("/old", old);
            }
        }
    }

    private TestVolume copyOf(Path saved, int number) throws IOException {
        TestVolume.copyFolder(saved, elsewhere.resolve("copy" + number));
        return TestVolume.existing(elsewhere.resolve("copy" + number), false);
    }

    @Test
    void aFileWhoseSyncFailedStaysADraft() throws IOException {
        try (OpenFile file = volume.create("/fresh")) {
            TestVolume.write(file, 0, fresh);
            storage.isFull = name -> true;
            assertFails(Reason.NO_SPACE, file::sync);
            storage.isFull = name -> false;
        }
        volume.time.pass(Duration.ofHours(1));
        assertThat(volume.state("/fresh")).isEqualTo(FileState.DRAFT);
        volume.assertClean();
    }
}
