package dev.varve.estimate;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.libc.HostPaths;
import dev.varve.segment.Segmenter;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class AnalyzerTest {
    private static final int MIB = 1 << 20;

    @TempDir
    Path temp;

    private TestSources test;

    @BeforeEach
    void makeFolder() throws IOException {
        test = new TestSources(temp);
    }

    @Test
    void eachSchemeFindsWhatItShould() throws IOException {
        byte[] bytes = random(1, 2 * MIB);
        test.put("original", bytes);
        test.put("copy", bytes);
        test.put("shifted by a block", random(2, 4096), bytes);
        test.put("shifted by 64", random(3, 64), bytes);
        test.put("shifted by 1", random(4, 1), bytes);
        List<Analysis.Outcome> outcomes = Analyzer.analyze(test.all()).outcomes();

        assertThat(outcomes.get(0).savedBytes()).isEqualTo(2 * MIB);
        assertThat(outcomes.get(1).savedBytes()).isEqualTo(4 * MIB);
        assertThat(outcomes.get(1).blocks().pruned()).isEqualTo(512);
        assertThat(outcomes.get(2).savedBytes()).isBetween(7L * MIB, 8L * MIB);
        assertThat(outcomes.get(3).savedBytes()).isBetween(5L * MIB, 6L * MIB);
    }

    @Test
    void sortingOnDiskInSpansAgreesWithSetsInMemory() throws IOException {
        byte[] bytes = TestSources.join(random(1, 2 * MIB), new byte[700_000], TestVolume.text(2, MIB + 17));
        for (int i = 0; i < 5; i++) {
            test.put("generation" + i, random(i, i % 3 * 64 + i / 4), TestVolume.edited(i % 3, bytes, 100_000));
        }
        test.put("same", Files.readAllBytes(test.folder.resolve("generation0")));
        test.sparse("holes", 5 * MIB, random(3, 100_000), 1_000_001, 3_000_000);
        test.put("no holes", Files.readAllBytes(test.folder.resolve("holes")));
        for (int i = 0; i < 60; i++) {
            test.put("small" + i, random(i % 40, i % 40 * 150));
        }
        Analysis analysis = Analyzer.analyze(test.cramped(), 2L * SegmentReader.FIXED);

        assertThat(analysis.files()).isEqualTo(68);
        assertThat(summary(analysis.outcomes().get(1))).isEqualTo(expected(0));
        assertThat(summary(analysis.outcomes().get(2))).isEqualTo(expected(1));
        assertThat(summary(analysis.outcomes().get(3))).isEqualTo(expected(64));
        assertThat(test.scratch).isEmptyDirectory();
    }

    @Test
    void aHugeHoleIsAllZeros() throws IOException {
        test.sparse("image", 1L << 38, random(1, 4096), 1L << 37);
        assertThat(Analyzer.analyze(test.all()).outcomes().get(1).zeroBytes()).isEqualTo((1L << 38) - 4096);
    }

    @Test
    void aFileThatShrinksMeanwhileIsNamedAndLeftOutWhole() throws IOException {
        test.put("good", random(1, 1000));
        Path file = test.put("shrinking", random(2, 64 * MIB));
        Observer vandal = new Observer() {
            @Override
            public void problem(String message) {
                test.problem(message);
            }

            @Override
            public void progress(String phase, long done, long total) {
                if (phase.equals("read") && done > MIB) {
                    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                        channel.truncate(MIB);
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                }
            }
        };
        Analysis analysis = Analyzer.analyze(
                new Sources(List.of(HostPaths.toBytes(test.folder)), Scratch.in(test.scratch), vandal));
        assertThat(test.problems).containsExactly(file + ": cannot read: it ends before its listed size");
        assertThat(analysis.logicalBytes()).isEqualTo(1000);
        assertThat(analysis.outcomes().get(2).blocks().entries()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 5, 160, 161, 6000})
    void theSorterLosesNothingAcrossTiers(int count) throws IOException {
        SplittableRandom random = new SplittableRandom(count);
        List<List<Long>> added = new ArrayList<>();
        List<List<Long>> sorted = new ArrayList<>();
        try (Sorter sorter = new Sorter(new Scratch(test.scratch, 256), 3)) {
            for (long i = 0; i < count; i++) {
                long first = random.nextLong(-20, 20);
                long second = random.nextLong();
                sorter.add(first, second, i);
                added.add(List.of(first, second, i));
            }
            sorter.drain(record -> sorted.add(List.of(record[0], record[1], record[2])));
        }
        added.sort(
                Comparator.<List<Long>, Long>comparing(record -> record.get(0)).thenComparing(record -> record.get(1)));
        assertThat(sorted).isEqualTo(added);
    }

    private static long[] summary(Analysis.Outcome outcome) {
        return new long[] {
            outcome.objects().savedBytes(),
            outcome.segments().savedBytes(),
            outcome.blocks().savedBytes(),
            outcome.zeroBytes(),
            outcome.objects().entries(),
            outcome.segments().entries(),
            outcome.blocks().entries()
        };
    }

    /** The same by comparing the bytes themselves; an alignment of 0 means no segments. */
    private long[] expected(int alignment) throws IOException {
        long[] totals = new long[7];
        List<Set<ByteBuffer>> seen = List.of(new HashSet<>(), new HashSet<>(), new HashSet<>());
        try (Stream<Path> files = Files.list(test.folder)) {
            for (Path file : files.toList()) {
                byte[] bytes = Files.readAllBytes(file);
                if (bytes.length > 0) {
                    descend(0, bytes, alignment, seen, totals);
                }
            }
        }
        return totals;
    }

    private static void descend(int level, byte[] bytes, int alignment, List<Set<ByteBuffer>> seen, long[] totals) {
        if (level > 0 && Arrays.equals(bytes, new byte[bytes.length])) {
            totals[3] += bytes.length;
        } else if (!seen.get(level).add(ByteBuffer.wrap(bytes))) {
            totals[level] += bytes.length;
        } else {
            totals[4 + level]++;
            int below = level == 0 && alignment > 0 ? 1 : 2;
            for (int at = 0, length; level < 2 && at < bytes.length; at += length) {
                length = below == 1 ? new Segmenter(Kernel.best(), alignment).cut(bytes, at, bytes.length) : 4096;
                length = length == 0 ? bytes.length - at : Math.min(length, bytes.length - at);
                descend(below, Arrays.copyOfRange(bytes, at, at + length), alignment, seen, totals);
            }
        }
    }
}
