package dev.varve.capacity;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.sample.Sampling;
import dev.varve.fingerprint.Merkle;
import dev.varve.gc.Collector;
import dev.varve.index.Counter;
import dev.varve.index.Table;
import dev.varve.namespace.Names;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rows that the engine keeps must always give the sketch that a walk of everything gives. */
class KeptSketchTest {
    private static final List<byte[]> SAMPLED = sampledContents();

    @TempDir
    Path folder;

    private TestVolume volume;

    /** Files of one segment each, which the finest level samples. */
    private static List<byte[]> sampledContents() {
        Merkle merkle = new Merkle(Kernel.best());
        List<byte[]> found = new ArrayList<>();
        for (int seed = 0; found.size() < 8; seed++) {
            byte[] bytes = random(seed, 16 << 10);
            long key = Sampling.key(merkle.segment(bytes, 0, bytes.length).fingerprint());
            if (Sampling.includes(key, Sampling.segmentWeight(bytes.length), Sampling.threshold(1))) {
                found.add(bytes);
            }
        }
        return found;
    }

    @BeforeEach
    void open() throws IOException {
        volume = new TestVolume(folder.resolve("v"));
    }

    @AfterEach
    void close() throws IOException {
        volume.close();
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void followsEveryKindOfChange(long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        List<OpenFile> drafts = new ArrayList<>();
        int samples = 0;
        for (int step = 1; step <= 500; step++) {
            try {
                change(random, drafts);
            } catch (VarveException e) {
                // A file that is open for writing is not replaced.
                if (e.reason() != Reason.BUSY || drafts.isEmpty()) {
                    assertThat(e.reason()).isIn(Reason.NOT_FOUND, Reason.EXISTS, Reason.NOT_EMPTY, Reason.INVALID);
                }
            }
            if (step % 250 == 0) {
                assertAgree(volume);
                assertAgreeAfterCrash("crash" + step);
                for (OpenFile draft : drafts) {
                    draft.close();
                }
                drafts.clear();
                volume.gc();
            }
            samples += step % 10 == 0 ? assertAgree(volume) : 0;
        }
        assertThat(samples).isGreaterThan(100);
        volume.reindex();
        assertAgree(volume);
        volume.namespace().repair().reconnect(CALLER, () -> {});
        assertAgree(volume);
        volume.assertClean();

        volume.delete("/");
        volume.gc();
        for (Table table : List.of(Table.SAMPLE, Table.HOLDER, Table.LINK)) {
            assertThat(volume.engine().index().scan(table.prefix(), null, 1))
                    .as("%s", table)
                    .isEmpty();
        }
        assertThat(volume.namespace().holdings().totals(volume.node("/"))).isEqualTo(Totals.NONE);
    }

    private void change(SplittableRandom random, List<OpenFile> drafts) throws IOException {
        Names names = volume.namespace().names();
        byte[] base = SAMPLED.get(random.nextInt(SAMPLED.size()));
        byte[] content = random.nextInt(3) == 0 ? base : derived(random.nextInt(4), base);
        VolumePath file = path(anyFolder(random) + "/f" + random.nextInt(3));
        VolumePath other = path(anyFolder(random) + "/f" + random.nextInt(3));
        switch (random.nextInt(12)) {
            case 0, 1, 2 -> volume.put(file.toString(), content);
            case 3, 4 -> names.link(volume.namespace().lookup(file), other, true, false, CALLER);
            case 5, 6 -> names.rename(file, other, CALLER);
            case 7 -> names.rename(path(anyFolder(random)), path(anyFolder(random)), CALLER);
            case 8 -> names.delete(file, false, CALLER);
            case 9 -> drafts.add(volume.create(file.toString()));
            default -> {
                if (!drafts.isEmpty()) {
                    OpenFile draft = drafts.get(random.nextInt(drafts.size()));
                    TestVolume.write(draft, 0, content);
                    if (random.nextInt(3) > 0) {
                        draft.sync();
                    } else {
                        drafts.remove(draft);
                        draft.close();
                    }
                }
            }
        }
    }

    @Test
    void followsTheHeirsOfADissolvedBase() throws IOException {
        for (int i = 0; i < SAMPLED.size(); i++) {
            volume.put("/old/" + i, SAMPLED.get(i));
            volume.put("/new/" + i, derived(i, SAMPLED.get(i)));
        }
        assertThat(sampled("/new").attributed().bytes()).isGreaterThan(Sampling.threshold(1));
        volume.delete("/old");
        volume.namespace().sync();
        assertAgree(volume);

        assertThat(volume.gc().dissolvedBases()).isEqualTo(SAMPLED.size());

        assertAgree(volume);
        assertThat(volume.engine().index().count(Counter.STALE_SAMPLES)).isZero();
    }

    @Test
    void aCollectionCutShortLeavesExactAnswersUntilTheNext() throws IOException {
        stopAfterDissolving();
        Effort sketch = new Effort(Effort.Method.SKETCH, Effort.QUICK);
        volume.reopen();
        Capacity capacity = new Capacity(volume.engine(), (done, total) -> {});
        assertThat(capacity.usage(List.of(path("/new")), sketch).isExact()).isTrue();

        volume.gc();

        assertThat(capacity.usage(List.of(path("/new")), sketch).isExact()).isFalse();
        assertAgree(volume);
    }

    private void stopAfterDissolving() throws IOException {
        volume.put("/old", SAMPLED.get(0));
        volume.put("/new", derived(1, SAMPLED.get(0)));
        volume.delete("/old");
        volume.namespace().sync();
        TestVolume.assertFails(
                Reason.CLOSED,
                () -> Collector.run(volume.engine(), false, Collector.THOROUGH, phase -> {
                    if (phase.equals("compacting packs")) {
                        throw new VarveException(Reason.CLOSED, "stopped");
                    }
                }));
    }

    private Usage sampled(String path) throws IOException {
        return new Capacity(volume.engine(), (done, total) -> {})
                .usage(List.of(path(path)), new Effort(Effort.Method.SKETCH, Effort.QUICK))
                .group();
    }

    private void assertAgreeAfterCrash(String name) throws IOException {
        volume.create("/unfinished" + name);
        volume.namespace().sync();
        TestVolume.copyFolder(volume.folder, folder.resolve(name));
        try (TestVolume crashed = TestVolume.existing(folder.resolve(name), true)) {
            assertAgree(crashed);
        }
    }

    /** Compares every path, with all and with few told apart, at two levels; returns the number of samples. */
    private static int assertAgree(TestVolume volume) throws IOException {
        List<VolumePath> all = new ArrayList<>();
        Walk walk = volume.namespace().walk(volume.node("/"));
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            all.add(step.node().path());
        }
        assertAgree(volume, List.of(all.get(all.size() / 3), all.get(all.size() / 2)), 8);
        return assertAgree(volume, all, Effort.QUICK);
    }

    private static int assertAgree(TestVolume volume, List<VolumePath> paths, long budget) throws IOException {
        Places places = new Places(paths);
        Sketch kept = SampleReader.sketch(volume.engine(), places, places.group(paths), budget);
        Sketch walked =
                Walker.sketch(volume.engine(), places, kept.threshold, Walker.Pass.ONLY, false, (done, total) -> {});
        for (VolumePath path : paths) {
            Usage actual = kept.usage(places.group(List.of(path)));
            Usage expected = walked.usage(places.group(List.of(path)));
            assertThat(actual.entries()).as("%s", path).isEqualTo(expected.entries());
            assertThat(actual.logicalBytes()).as("%s", path).isEqualTo(expected.logicalBytes());
            assertThat(actual.attributed().bytes())
                    .as("%s", path)
                    .isCloseTo(expected.attributed().bytes(), within(1L));
            assertThat(actual.reclaimable().bytes())
                    .as("%s", path)
                    .isCloseTo(expected.reclaimable().bytes(), within(1L));
        }
        return kept.units.size();
    }

    private static String anyFolder(SplittableRandom random) {
        return "/d" + random.nextInt(3) + (random.nextBoolean() ? "" : "/d" + random.nextInt(2));
    }

    /** Shares the first half, so it is stored as copies from the base. */
    private static byte[] derived(int seed, byte[] base) {
        byte[] bytes = random(-1 - seed, base.length / 2 + 500);
        System.arraycopy(base, 0, bytes, 0, base.length / 2);
        return bytes;
    }
}
