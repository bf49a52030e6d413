package dev.varve.gc;

import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.Stall;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.volume.Encrypted;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CollectorTest {
    private static final int MB = 1_000_000;

    @TempDir
    Path folder;

    private TestVolume volume;

    @BeforeEach
    void create() throws IOException {
        volume = new TestVolume(folder.resolve("volume"));
    }

    @AfterEach
    void checkAlsoWhatARebuildGives() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
            closing.reindex();
            closing.assertClean();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "3:4"})
    void deletingEverythingLeavesNextToNothing(String split) throws IOException {
        useSplit(split);
        long empty = volume.size();
        for (int i = 0; i < 4; i++) {
            volume.put("/d/" + i, random(i, 5 * MB));
        }
        volume.delete("/d");
        volume.gc();
        assertThat(volume.files("packs")).isEmpty();
        assertThat(volume.size()).isLessThan(empty + 30_000);
        assertThat(volume.engine().stats().saved()).isEqualTo(new VolumeStats.Saved(0, 0, 0, 0, 0, 0));
    }

    @Test
    void theTargetsOfLinksAreNoSaving() throws IOException {
        volume.namespace()
                .names()
                .create(TestVolume.path("/link"), FileType.SYMLINK, 0777, 0, new byte[] {'a', 'b'}, TestVolume.CALLER);
        volume.gc();
        assertThat(volume.engine().stats().saved()).isEqualTo(new VolumeStats.Saved(0, 0, 0, 0, 0, 0));
    }

    @Test
    void aDryRunChangesNothingAndForetellsWhatIsFreed() throws IOException {
        byte[] kept = random(1, 3 * MB);
        volume.put("/kept", kept);
        volume.put("/gone", random(2, 4 * MB));
        volume.delete("/gone");
        long before = volume.size();

        GcReport plan = Collector.run(volume.engine(), true, Collector.THOROUGH, phase -> {});
        assertThat(volume.size()).isEqualTo(before);
        GcReport done = volume.gc();

        // Padding adds up to a 32nd to each frame.
        long most = 4_100_000L + (Encrypted.Switch.isOn() ? 4 * MB / 32 : 0);
        assertThat(plan.freedBytes()).isBetween(3_900_000L, most);
        assertThat(done.freedBytes()).isBetween(3_900_000L, most);
        assertThat(done.deadSegments()).isEqualTo(plan.deadSegments());
        assertThat(done.packsRewritten()).isEqualTo(plan.packsRewritten()).isOne();
        volume.assertHolds("/kept", kept);
    }

    @Test
    void basesThatAreMostlyDeadDoNotPinTheirSpace() throws IOException {
        List<byte[]> generations = new ArrayList<>(List.of(text(0, 6 * MB)));
        for (int i = 1; i < 6; i++) {
            byte[] next = edited(i, generations.get(i - 1), 5000);
            for (int at = 4000 * i; at + 4000 < next.length; at += 30_000) {
                System.arraycopy(text(i * 1_000_000_007L + at, 4000), 0, next, at, 4000);
            }
            generations.add(next);
        }
        for (int i = 0; i < generations.size(); i++) {
            volume.put("/" + i, generations.get(i));
        }
        for (int oldest = 0; oldest < 5; oldest++) {
            volume.delete("/" + oldest);
            volume.gc();
            for (int i = oldest + 1; i < generations.size(); i++) {
                volume.assertHolds("/" + i, generations.get(i));
            }
        }
        try (TestVolume fresh = new TestVolume(folder.resolve("fresh"))) {
            fresh.put("/5", generations.get(5));
            assertThat(volume.size()).isLessThan((long) (1.3 * fresh.size()));
        }
    }

    @Test
    void collectedContentCanBeStoredAgainAndMovedContentIsStillFound() throws IOException {
        byte[] gone = random(1, 2 * MB);
        byte[] kept = random(2, 2 * MB);
        volume.put("/gone", gone);
        volume.put("/kept", kept);
        volume.delete("/gone");
        volume.gc();
        long size = volume.size();

        volume.put("/similar", edited(3, kept, 9000));
        assertThat(volume.size() - size).isLessThan(40_000);
        volume.put("/again", gone);
        volume.assertHolds("/again", gone);
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "3:4"})
    void openFilesAndUnfinishedWritesKeepTheirData(String split) throws IOException {
        useSplit(split);
        byte[] read = random(1, 3 * MB);
        byte[] written = random(2, 12 * MB);
        volume.put("/read", read);
        volume.put("/earlier", written);
        try (OpenFile reader = volume.open("/read", false);
                OpenFile writer = volume.create("/written")) {
            TestVolume.write(writer, 0, written);
            writer.flush();
            volume.delete("/read");
            volume.delete("/earlier");
            volume.gc();
            volume.engine().store().forgetFrames();
            byte[] got = new byte[read.length];
            reader.read(0, got, 0, got.length);
            assertThat(Arrays.mismatch(got, read)).isEqualTo(-1);
        }
        volume.assertHolds("/written", written);
        assertThat(volume.gc().freedBytes()).isGreaterThan(read.length * 9L / 10);
    }

    @ParameterizedTest
    @MethodSource("phasesAndSplits")
    void contentStoredAgainInAnyPhaseSurvives(String phase, String split) throws IOException {
        useSplit(split);
        byte[] whole = text(1, 2 * MB);
        byte[] basis = text(2, 2 * MB);
        volume.put("/d/whole", whole);
        volume.put("/d/basis", basis);
        volume.delete("/d");
        Collector.Phases writer = reached -> {
            if (reached.equals(phase)) {
                volume.put("/whole", whole);
                volume.put("/similar", edited(3, basis, 7000));
            }
        };
        if (phase.equals("recompressing")) {
            volume.put("/half", Arrays.copyOf(basis, MB));
            ColdCollector.run(volume.engine(), false, 4, 0, writer, (done, total) -> {});
        } else {
            Collector.run(volume.engine(), false, Collector.THOROUGH, writer);
        }
        volume.reopen();
        volume.assertHolds("/whole", whole);
        volume.assertHolds("/similar", edited(3, basis, 7000));
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "3:4"})
    @Timeout(value = 3, unit = TimeUnit.HOURS)
    void racingWritersOfTheVeryContentBeingCollectedLoseNothing(String split) throws Exception {
        useSplit(split);
        int rounds = Integer.getInteger("varve.raceRounds", 25);
        byte[][] texts = {text(0, 3 * MB), text(1, 3 * MB), text(2, 3 * MB)};
        AtomicInteger collections = new AtomicInteger();
        ExecutorService pool = Executors.newFixedThreadPool(4);
        List<Future<?>> writers = new ArrayList<>();
        for (int w = 0; w < 4; w++) {
            int writer = w;
            writers.add(pool.submit(() -> {
                Random random = new Random(writer);
                for (int round = 0; collections.get() < rounds; round++) {
                    byte[] base = Arrays.copyOf(texts[random.nextInt(3)], random.nextBoolean() ? MB : 3 * MB);
                    byte[] content = edited(random.nextInt(3), base, random.nextBoolean() ? 300 : 40_000);
                    String path = "/" + writer + "-" + round;
                    if (writer == 0) {
                        writeWithFsyncs(path, content);
                    } else {
                        volume.put(path, content);
                    }
                    if (round > 0) {
                        volume.delete("/" + writer + "-" + (round - 1));
                    }
                    volume.engine().store().forgetFrames();
                    volume.assertHolds(path, content);
                }
                return null;
            }));
        }
        long dead = 0;
        try {
            while (collections.get() < rounds) {
                dead += (collections.get() % 3 == 1 ? volume.recompress(4) : volume.gc()).deadSegments();
                collections.incrementAndGet();
            }
        } finally {
            collections.set(rounds);
            pool.shutdown();
        }
        for (Future<?> writer : writers) {
            writer.get();
        }
        assertThat(dead).isPositive();
    }

    /**
     * The writer has decided to rely on the first frames, and waits for a later one. A whole collection passes, which
     * either drops all that it has seen, or moves it.
     */
    @ParameterizedTest
    @MethodSource("stalledWriters")
    @Timeout(120)
    void aWriterThatDecidedBeforeACollectionLosesNothing(String relation, boolean deleted, String split)
            throws Exception {
        useSplit(split);
        byte[] old = random(1, 900_000);
        byte[] content = switch (relation) {
            case "equal" -> old;
            case "shorter" -> Arrays.copyOf(old, old.length - 1000);
            default -> edited(2, old, 7000);
        };
        volume.put("/old", old);
        volume.put("/gone", random(3, MB));
        volume.delete(deleted ? "/old" : "/gone");
        Future<?> writer;
        try (Stall stall = new Stall(volume)) {
            stall.readsBeyond(850_000);
            writer = stall.start(() -> volume.put("/new", content));
            // Or the collection might wait for the very frame that the writer is loading.
            stall.readsBeyond(Long.MAX_VALUE);
            volume.engine().store().forgetFrames();
            assertThat(volume.gc().deadSegments()).isPositive();
        }
        writer.get();
        volume.reopen();
        volume.assertHolds("/new", content);
    }

    static Stream<Arguments> stalledWriters() {
        return Stream.of("equal", "shorter", "similar")
                .flatMap(relation -> Stream.of(
                        Arguments.of(relation, true, "off"),
                        Arguments.of(relation, false, "off"),
                        Arguments.of(relation, true, "3:4")));
    }

    @Test
    void aMissingPackIsRememberedUntilItsFilesAreDeleted() throws IOException {
        volume.put("/lost", random(1, MB));
        volume.reopen();
        volume.put("/gone", random(2, MB));
        volume.delete("/gone");
        volume.close();
        Files.delete(volume.files("packs").get(0));
        volume.open();

        assertThat(volume.gc().notes()).isNotEmpty();
        assertThat(volume.files("packs")).isEmpty();
        volume.reindex();
        assertThat(volume.gc().notes()).isNotEmpty();

        volume.delete("/lost");
        assertThat(volume.gc().notes()).isEmpty();
    }

    @Test
    void manySmallSessionsAreMergedIntoFewFiles() throws IOException {
        for (int i = 0; i < 12; i++) {
            volume.put("/" + i, text(i, 3000));
            volume.reopen();
        }
        volume.gc();
        assertThat(volume.files("packs")).hasSize(1);
        assertThat(volume.files("journal")).hasSize(2);
        volume.assertHolds("/7", text(7, 3000));
    }

    static Stream<Arguments> phasesAndSplits() {
        return Stream.of(
                        "marking",
                        "weighing dead bases",
                        "compacting packs",
                        "recompressing",
                        "compacting journal and index")
                .flatMap(phase -> Stream.of(Arguments.of(phase, "off"), Arguments.of(phase, "3:4")));
    }

    private void writeWithFsyncs(String path, byte[] content) throws IOException {
        try (OpenFile file = volume.create(path)) {
            for (int at = 0; at < content.length; at += MB / 2) {
                TestVolume.write(file, at, Arrays.copyOfRange(content, at, at + MB / 2));
                file.sync();
            }
        }
    }

    private void useSplit(String split) throws IOException {
        volume.close();
        volume = TestVolume.generalized(folder.resolve(split), split);
    }
}
