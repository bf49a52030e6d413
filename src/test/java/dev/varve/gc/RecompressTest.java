package dev.varve.gc;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.Setting;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.storage.Gauge;
import dev.varve.storage.Tasks;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The test volume's memory gives frames of 1 MiB. */
@Timeout(120)
class RecompressTest {
    private static final int MB = 1_000_000;
    private static final int LEVEL = 6;

    private final Map<String, byte[]> files = new HashMap<>();
    private TestVolume volume;

    @BeforeEach
    void create(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder.resolve("volume"));
        volume.engine().settings().set("compression", "zstd:1", TestVolume.CALLER);
    }

    @AfterEach
    void everyFileIsWholeAfterARebuild() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
            closing.reindex();
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                closing.assertHolds(file.getKey(), file.getValue());
            }
        }
    }

    @Test
    void itShrinksThePacksOnceForEachHigherLevel() throws IOException {
        volume.engine().settings().set("compression", "none", TestVolume.CALLER);
        put("/a", prose(1, 2 * MB));
        put("/b", edited(2, files.get("/a"), 5000));
        volume.reopen();
        long before = packBytes();

        GcReport report = volume.recompress(1);
        assertThat(report.recompressedBytes()).isCloseTo(before, withinPercentage(5));
        assertThat(report.recompressionSavedBytes()).isCloseTo(before - packBytes(), withinPercentage(5));
        assertThat(packBytes()).isLessThan(before / 2);
        assertThat(frames()).hasSizeLessThan(5).allMatch(frame -> frame.bodyLength() <= 1 << 20);
        assertNothingIsDue(1);

        assertThat(volume.recompress(LEVEL).recompressionSavedBytes()).isPositive();
        volume.engine().checkpoint();
        volume.reindex();
        assertNothingIsDue(LEVEL);
        assertNothingIsDue(LEVEL - 1);
        assertThat(volume.engine().index().scan(Setting.LEVELS.key(), null, 9)).hasSize(1);
    }

    @Test
    void theHighestLevelWorks() throws IOException {
        put("/a", prose(1, 100_000));
        assertThat(volume.recompress(22).recompressionSavedBytes()).isPositive();
        assertNothingIsDue(22);
    }

    @Test
    void newDataStillSharesWithRecompressedData() throws IOException {
        put("/a", prose(1, 2 * MB));
        volume.recompress(LEVEL);
        volume.reindex();
        long before = packBytes();
        put("/b", edited(2, files.get("/a"), 20_000));
        volume.reopen();
        assertThat(packBytes() - before).isLessThan(before / 20);
    }

    @Test
    void aSegmentIsRebuiltFromManyLargeFrames() throws IOException {
        volume.close();
        volume.useMemory(1 << 30);
        volume.open();
        ByteBuffer mixture = ByteBuffer.allocate(400_000);
        for (int i = 0; i < 4; i++) {
            put("/" + i, prose(i, 1_200_000));
            volume.recompress(4);
        }
        for (int i = 0; mixture.hasRemaining(); i++) {
            mixture.put(files.get("/" + i % 4), i / 4 * 8192, Math.min(8192, mixture.remaining()));
        }
        put("/mixture", mixture.array());
        volume.reopen();
        assertThat(frames()).filteredOn(frame -> frame.bodyLength() > 1 << 20).hasSize(4);
        assertThat(frames())
                .flatMap(Frame::segments)
                .anyMatch(segment -> segment.sources().size() >= 4);
    }

    @Test
    void anOrdinaryCollectionKeepsTheLevelOfWhatItMoves() throws IOException {
        put("/kept", prose(1, 2_500_000));
        put("/gone", prose(2, MB));
        put("/noise", random(3, 2 * MB));
        put("/gone too", random(4, MB));
        volume.recompress(LEVEL);
        long before = packBytes();
        int firstFrame = frames().get(0).bodyLength();
        delete("/gone");
        delete("/gone too");

        GcReport report = volume.gc();

        assertThat(report.packsRewritten()).isOne();
        assertThat(report.recompressedBytes()).isZero();
        assertThat(packBytes()).isLessThan(before - MB);
        assertThat(frames()).anyMatch(frame -> frame.bodyLength() == firstFrame);
        assertThat(volume.gc().packsRewritten()).isZero();
        assertNothingIsDue(LEVEL);
    }

    @Test
    void whatDissolvingWritesIsRecompressedInTheSameRun() throws IOException {
        byte[] next = prose(1, MB);
        put("/old", next.clone());
        for (int at = 0; at + 5000 < next.length; at += 20_000) {
            System.arraycopy(prose(at + 2, 5000), 0, next, at, 5000);
        }
        put("/new", next);
        delete("/old");
        assertThat(volume.recompress(LEVEL).dissolvedBases()).isPositive();
        assertNothingIsDue(LEVEL);
    }

    @Test
    void aPackThatGainsNothingStaysAndIsNotTriedAgain() throws IOException {
        put("/noise", random(1, 2 * MB));
        volume.reopen();
        List<Path> packs = volume.files("packs");

        GcReport report = volume.recompress(19);

        assertThat(report.recompressedBytes()).isGreaterThan(2 * MB);
        assertThat(report.packsRewritten()).isZero();
        assertThat(volume.files("packs")).isEqualTo(packs);
        volume.reindex();
        assertNothingIsDue(19);
    }

    @Test
    void onlyPacksOfTheAgeAreTaken() throws IOException {
        for (int days : List.of(10, 3)) {
            put("/" + days, prose(days, MB / 2));
            volume.reopen();
            List<Path> packs = volume.files("packs");
            Files.setLastModifiedTime(
                    packs.get(packs.size() - 1), FileTime.from(volume.time.now().minus(Duration.ofDays(days))));
        }
        List<Path> packs = volume.files("packs");

        run(false, Duration.ofDays(7).toMillis(), (done, total) -> {});

        assertThat(volume.files("packs")).contains(packs.get(1)).doesNotContain(packs.get(0));
    }

    @Test
    void aDryRunEstimatesAndChangesNothing() throws IOException {
        put("/a", prose(1, 3 * MB));
        put("/gone", prose(2, MB));
        delete("/gone");
        volume.reopen();
        List<Path> packs = volume.files("packs");
        long record = volume.engine().committer().lastRecord();

        GcReport plan = run(true, 0, (done, total) -> {});
        volume.namespace().sync();

        assertThat(volume.files("packs")).isEqualTo(packs);
        assertThat(volume.engine().committer().lastRecord()).isEqualTo(record);
        GcReport done = volume.recompress(LEVEL);
        assertThat(plan.packsRewritten()).isEqualTo(done.packsRewritten());
        assertThat(plan.recompressedBytes()).isEqualTo(done.recompressedBytes());
        assertThat(plan.recompressionSavedBytes()).isCloseTo(done.recompressionSavedBytes(), withinPercentage(20));
    }

    @Test
    void closingEndsItAndTheNextRunDoesOnlyTheRest() throws IOException {
        put("/a", prose(1, 6 * MB));
        long[] seen = {0, 0};
        assertFails(
                Reason.CLOSED,
                () -> run(false, 0, (done, total) -> {
                    if (done > 0) {
                        seen[0] = done;
                        seen[1] = total;
                        volume.engine().endMaintenance();
                    }
                }));
        volume.reopen();

        assertThat(seen[0]).isLessThan(seen[1]);
        assertThat(volume.recompress(LEVEL).recompressedBytes()).isCloseTo(seen[1] - seen[0], withinPercentage(1));
        assertNothingIsDue(LEVEL);
    }

    @Test
    void itEndsWhenWhoeverAskedHasGoneAway() throws IOException {
        put("/a", prose(1, 2 * MB));
        assertThatThrownBy(() -> run(false, 0, (done, total) -> {
                    throw new IOException("gone");
                }))
                .hasMessage("gone");
        assertThat(volume.recompress(LEVEL).recompressionSavedBytes()).isPositive();
    }

    @Test
    void aSegmentThatIsStoredAgainMeanwhileKeepsItsNewerVersion() throws IOException {
        put("/a", prose(1, MB / 2));
        volume.reopen();
        SegmentStore segments = volume.engine().store().segments();
        Location first = frames().get(0).locations().get(0);
        Body body = segments.body(first);

        // The first call comes when the frame's segments have been read.
        GcReport report = run(false, 0, (done, total) -> segments.move(first, body, Hints.NONE));

        assertThat(report.recompressedBytes()).isZero();
        assertThat(volume.recompress(LEVEL).recompressionSavedBytes()).isPositive();
    }

    @Test
    void otherMaintenanceGetsItsTurnBetweenPacks() throws IOException {
        put("/noise", random(1, 17 << 20));
        volume.reopen();
        put("/a", prose(2, MB));
        List<String> events = new ArrayList<>();
        FutureTask<Boolean> other =
                new FutureTask<>(() -> volume.engine().maintenance().run(() -> events.add("other")));
        long start = System.nanoTime();
        Collector.Phases phases = phase -> {
            if (phase.equals("recompressing") && events.add(phase) && events.size() == 1) {
                Tasks.daemon("other", other).start();
            }
        };
        long[] notBefore = {0};
        Gauge slow = (done, total) -> {
            notBefore[0] = notBefore[0] == 0 ? 2 * System.nanoTime() - start : notBefore[0];
            while (System.nanoTime() < notBefore[0]
                    || !(other.isDone() || volume.engine().maintenance().isWanted())) {
                Thread.yield();
            }
        };

        GcReport report = ColdCollector.run(volume.engine(), false, LEVEL, 0, phases, slow);

        assertThat(events).containsExactly("recompressing", "other", "recompressing");
        assertThat(report.recompressedBytes()).isGreaterThan(17 << 20);
        assertNothingIsDue(LEVEL);
    }

    @Test
    void aDamagedPackStaysUntilItIsHealed() throws IOException {
        put("/a", prose(1, 3 * MB));
        volume.reopen();
        Path pack = volume.files("packs").get(0);
        TestVolume.flipBit(pack, Files.size(pack) / 2);

        assertThat(volume.recompress(LEVEL).notes()).singleElement().asString().contains("damaged");
        assertThat(pack).exists();

        volume.check(Checker.Mode.REPAIR);
        put("/a", files.get("/a"));
        assertThat(volume.recompress(LEVEL).notes()).isEmpty();
        assertThat(pack).doesNotExist();
    }

    /** Words of a small vocabulary, on which higher levels and larger frames gain much. */
    private static byte[] prose(long seed, int length) {
        byte[] vocabulary = random(0, 60_000);
        SplittableRandom random = new SplittableRandom(seed);
        ByteBuffer text = ByteBuffer.allocate(length);
        while (text.hasRemaining()) {
            text.put(vocabulary, 12 * random.nextInt(5000), Math.min(12, text.remaining()));
        }
        return text.array();
    }

    private GcReport run(boolean dryRun, long ageMillis, Gauge gauge) throws IOException {
        return ColdCollector.run(volume.engine(), dryRun, LEVEL, ageMillis, phase -> {}, gauge);
    }

    private void assertNothingIsDue(int level) throws IOException {
        List<Path> packs = volume.files("packs");
        assertThat(volume.recompress(level).recompressedBytes()).isZero();
        assertThat(volume.files("packs")).isEqualTo(packs);
    }

    private void put(String path, byte[] content) throws IOException {
        volume.put(path, content);
        files.put(path, content);
    }

    private void delete(String path) throws IOException {
        volume.delete(path);
        files.remove(path);
    }

    private List<Frame> frames() throws IOException {
        List<Frame> frames = new ArrayList<>();
        volume.engine()
                .packs()
                .forEach(
                        pack -> frames.addAll(pack.frames(volume.engine().disk().packs())));
        return frames;
    }

    private long packBytes() throws IOException {
        long bytes = 0;
        for (Path pack : volume.files("packs")) {
            bytes += Files.size(pack);
        }
        return bytes;
    }
}
