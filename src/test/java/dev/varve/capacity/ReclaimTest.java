package dev.varve.capacity;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.varve.namespace.path.VolumePath;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Answers against what deleting and collecting really free. */
class ReclaimTest {
    private static final int MIB = 1 << 20;

    private TestVolume volume;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder.resolve("v"));
    }

    @AfterEach
    void close() throws IOException {
        volume.assertClean();
        volume.close();
    }

    /** Each generation has a file of its own, one that all share, and one that drifts: a few edits and new stretches. */
    @Test
    void generationsFreeWhatWasForetold() throws IOException {
        byte[] drifting = random(1, 6 * MIB);
        for (int generation = 0; generation < 5; generation++) {
            drifting = edited(generation, drifting, 8000);
            for (int at = generation * 9000; at + 9000 < drifting.length; at += 45_000) {
                System.arraycopy(random(at + 7L, 9000), 0, drifting, at, 9000);
            }
            volume.put("/" + generation + "/drifting", drifting);
            volume.put("/" + generation + "/own", text(generation, 2 * MIB));
            volume.put("/" + generation + "/shared", random(2, MIB));
            volume.reopen();
        }
        volume.gc();
        assertThat(volume.engine().stats().saved().deviation()).isPositive();

        assertForetold("/0");
        assertForetold("/4");
        assertForetold("/1", "/2");
        assertForetold("/");
    }

    /** Takes of one recording share their bases; each has its low bits to itself. */
    @Test
    void generalizedFilesFreeTheirLowBitsAloneAndTheirBasesTogether(@TempDir Path folder) throws IOException {
        volume.close();
        volume = TestVolume.generalized(folder, "2:4");
        int length = 8 * MIB + 1;
        for (int take = 0; take < 3; take++) {
            volume.put("/" + take + "/take", TestVolume.recording(take, length));
            volume.reopen();
        }
        volume.gc();

        for (Effort.Method method : Effort.Method.values()) {
            Usage whole = ask(method, "/").group();
            assertThat(whole.logicalBytes()).isEqualTo(3L * length);
            assertThat(volume.size())
                    .isBetween(
                            whole.attributed().low() * 98 / 100,
                            whole.attributed().high() * 102 / 100);
        }
        Answer exact = ask(Effort.Method.EXACT, "/0", "/1", "/2");
        assertThat(exact.lines()).allSatisfy(line -> {
            assertThat(line.usage().reclaimable().bytes()).isCloseTo(length / 4, withinPercentage(3));
            assertThat(line.usage().attributed().bytes())
                    .isCloseTo(exact.group().attributed().bytes() / 3, withinPercentage(1));
        });
        assertForetold("/0");
        assertForetold("/1", "/2");
    }

    @Test
    void twinsFreeNothingAloneAndEverythingTogether() throws IOException {
        for (String twin : List.of("/a/", "/b/")) {
            for (int i = 0; i < 40; i++) {
                volume.put(twin + i, random(i, 5000 * i));
            }
        }
        volume.gc();
        long stored = volume.size();

        Answer answer = ask(Effort.Method.AUTOMATIC, "/a", "/b");

        assertThat(answer.isExact()).isTrue();
        for (Answer.Line line : answer.lines()) {
            assertThat(line.usage().reclaimable().bytes()).isLessThan(stored / 1000);
            assertThat(line.usage().attributed().bytes())
                    .isCloseTo(answer.group().attributed().bytes() / 2, within(1L));
        }
        assertThat(answer.group().attributed().bytes()).isCloseTo(stored, withinPercentage(5));
        assertForetold("/a", "/b");
    }

    @Test
    void attributedBytesAddUpAndTheSavingsExplainThem() throws IOException {
        byte[] base = text(1, 4 * MIB);
        volume.put("/a/base", base);
        volume.put("/a-b/edited", edited(1, base, 5000));
        volume.put("/c/copy", base);
        volume.put("/zeros", new byte[MIB]);
        volume.reopen();

        for (Effort.Method method : Effort.Method.values()) {
            Usage whole = ask(method, "/").group();
            List<Answer.Line> parts = ask(method, "/a", "/a-b", "/c", "/zeros").lines();

            assertThat(parts.stream()
                            .mapToLong(line -> line.usage().attributed().bytes())
                            .sum())
                    .isCloseTo(whole.attributed().bytes(), within(4L));
            assertThat(whole.logicalBytes()).isEqualTo(13L * MIB);
            assertThat(whole.logicalBytes()
                            - whole.savedByDeduplication()
                            - whole.savedByCompression()
                            + whole.metadataBytes())
                    .isEqualTo(whole.attributed().bytes());
        }
        Usage whole = ask(Effort.Method.EXACT, "/").group();
        assertThat(whole.savedByDeduplication()).isCloseTo(9L * MIB, withinPercentage(2));
        assertThat(whole.savedByCompression())
                .isCloseTo(volume.engine().stats().saved().compression(), withinPercentage(1));
    }

    @Test
    void aFileWithTwoNamesCountsOnceAndGoesWithTheLast() throws IOException {
        volume.put("/a/file", random(1, MIB));
        volume.namespace().names().link(volume.node("/a/file"), path("/link"), CALLER);
        volume.reopen();

        Answer answer = ask(Effort.Method.EXACT, "/a", "/link");

        assertThat(answer.lines()).allSatisfy(line -> {
            assertThat(line.usage().logicalBytes()).isEqualTo(MIB);
            assertThat(line.usage().reclaimable().bytes()).isLessThan(100);
        });
        assertThat(answer.group().logicalBytes()).isEqualTo(MIB);
        assertThat(answer.group().reclaimable().bytes()).isCloseTo(MIB, withinPercentage(2));
    }

    @Test
    void aLittleGarbageInALargePackIsStrandedNotFreed() throws IOException {
        volume.put("/small", random(1, 200_000));
        volume.put("/large", random(2, 6 * MIB));
        volume.gc();

        Usage usage = ask(Effort.Method.EXACT, "/small").group();
        volume.delete("/small");

        assertThat(usage.strandedBytes()).isCloseTo(200_000, withinPercentage(2));
        assertThat(usage.reclaimable().bytes()).isLessThan(2000);
        assertThat(volume.gc().packsRewritten()).isZero();
    }

    @Test
    void severalPassesGiveWhatOneGives() throws IOException {
        volume.put("/a", text(1, MIB));
        volume.put("/b", edited(1, text(1, MIB / 2), 3000));
        volume.reopen();
        Places places = new Places(List.of(path("/a")));
        List<BitSet> groups = List.of(places.group(List.of(path("/a"))));
        Capacity capacity = new Capacity(volume.engine(), (done, total) -> {});

        assertThat(capacity.exact(places, groups, 3)).isEqualTo(capacity.exact(places, groups, 1));
    }

    private void assertForetold(String... paths) throws IOException {
        long before = volume.size();
        Bounded exact = ask(Effort.Method.EXACT, paths).group().reclaimable();
        Bounded sampled = ask(Effort.Method.SKETCH, paths).group().reclaimable();
        for (String path : paths) {
            volume.delete(path);
        }
        volume.gc();
        long freed = before - volume.size();

        assertThat(exact.bytes()).as("%s", List.of(paths)).isCloseTo(freed, withinPercentage(10));
        assertThat(freed).isBetween(sampled.low(), sampled.high());
    }

    private Answer ask(Effort.Method method, String... paths) throws IOException {
        List<VolumePath> parsed = new ArrayList<>();
        for (String path : paths) {
            parsed.add(path(path));
        }
        return new Capacity(volume.engine(), (done, total) -> {}).usage(parsed, new Effort(method, Effort.QUICK));
    }
}
