package dev.varve.dedup;

import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.segments.StoreLock;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Hint;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.storage.Tasks;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Several writers at once. A test in which one holds up another ends by its time-out. */
@Timeout(120)
class StreamsTest {
    private static final int MB = 1_000_000;

    private TestVolume volume;

    @BeforeEach
    void create(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder.resolve("volume"));
    }

    @AfterEach
    void check() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
        }
    }

    /** The long streams also take every permit for queued batches, and the similar ones every thread that reads ahead. */
    @ParameterizedTest
    @CsvSource({"1, false", "1, true", "20, false", "20, true"})
    void aStreamThatWaitsForAFrameHoldsUpNoOtherStreamAndNoFsync(int megabytes, boolean similar) throws Exception {
        byte[] old = random(1, megabytes * MB);
        byte[] waiting = similar ? edited(2, old, 5000) : old;
        byte[] other = random(3, 12 * MB);
        volume.put("/old", old);
        Future<?> stalled;
        try (Stall stall = new Stall(volume)) {
            stall.readsBeyond(MB / 2);
            stalled = stall.start(() -> volume.put("/waiting", waiting));
            try (OpenFile file = volume.create("/other")) {
                TestVolume.write(file, 0, other);
                file.sync();
            }
            assertThat(stalled).isNotDone();
        }
        stalled.get();
        volume.assertHolds("/waiting", waiting);
        volume.assertHolds("/other", other);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPackThatCannotBeWrittenHoldsUpNoStreamThatAddsNothingToIt(boolean committing) throws Exception {
        byte[] old = random(1, 12 * MB);
        byte[] fresh = random(2, committing ? 100_000 : 20 * MB);
        volume.put("/old", old);
        Future<?> stalled;
        try (Stall stall = new Stall(volume)) {
            stall.appends();
            stalled = stall.start(() -> {
                volume.put("/fresh", fresh);
                volume.namespace().sync();
            });
            volume.put("/copy", old);
            assertThat(stalled).isNotDone();
        }
        stalled.get();
        volume.reopen();
        volume.assertHolds("/fresh", fresh);
        volume.assertHolds("/copy", old);
    }

    /** The first stream has decided to store the common data, and waits for a frame before it can publish that. */
    @ParameterizedTest
    @CsvSource({"false, 0", "true, 0", "false, 100000"})
    void whatAnotherStreamPublishesMeanwhileIsNotStoredAgain(boolean similar, int otherKeys) throws Exception {
        byte[] old = random(1, 400_000);
        byte[] common = random(2, 600_000);
        byte[] first = ByteBuffer.allocate(MB)
                .put(similar ? edited(3, common, 5000) : common)
                .put(old)
                .array();
        volume.put("/old", old);
        Future<?> stalled;
        try (Stall stall = new Stall(volume)) {
            stall.readsBeyond(0);
            stalled = stall.start(() -> volume.put("/first", first));
            volume.put("/second", common);
            volume.engine().store().segments().lock().locked(StoreLock.Effect.ROWS, () -> {
                for (int key = 0; key < otherKeys; key++) {
                    volume.engine().store().segments().lock().announce(Hint.FEATURE, key);
                }
                return true;
            });
        }
        stalled.get();
        volume.assertHolds("/first", first);
        assertThat(packBytes()).isLessThan(1_100_000);
    }

    @ParameterizedTest
    @CsvSource({"off, 5000", "off, 12000000", "3:4, 5000", "3:4, 12000000"})
    void equalFilesWrittenAtOnceAreOneObjectStoredOnce(String split, int length) throws Exception {
        int rounds = length < MB ? 200 : 1;
        CyclicBarrier together = new CyclicBarrier(4);
        ExecutorService pool = Tasks.pool("stream", 4);
        for (int round = 0; round < rounds; round++) {
            byte[] content = random(round, length);
            List<Future<Long>> numbers = pool.invokeAll(Collections.nCopies(4, () -> {
                try (ObjectWriter writer = volume.engine().store().newWriter(VolumeConfig.parseSplit(split))) {
                    together.await();
                    writer.write(content, 0, length);
                    return writer.finish().number();
                }
            }));
            for (Future<Long> number : numbers) {
                assertThat(number.get()).isEqualTo(numbers.get(0).get());
            }
        }
        Tasks.stop(pool);
        // This split makes three and a half bytes of three, which random data does not regain by compression.
        assertThat(packBytes()).isLessThan((long) ((split.equals("off") ? 1.05 : 1.2) * rounds * length));
    }

    @Test
    void theSegmentsOfOneBatchShareWithEachOther() throws IOException {
        byte[] third = random(1, 300_000);
        byte[] content = ByteBuffer.allocate(900_000)
                .put(third)
                .put(edited(2, third, 5000))
                .put(third)
                .array();
        volume.put("/f", content);
        assertThat(packBytes()).isLessThan(330_000);
        volume.assertHolds("/f", content);
    }

    private long packBytes() throws IOException {
        volume.reopen();
        return volume.files("packs").stream()
                .mapToLong(pack -> pack.toFile().length())
                .sum();
    }
}
