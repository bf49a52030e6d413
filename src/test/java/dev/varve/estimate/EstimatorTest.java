package dev.varve.estimate;

import static dev.varve.estimate.TestSources.settings;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeConfig;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Policy;
import dev.varve.storage.Compressor;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class EstimatorTest {
    private static final int MIB = 1 << 20;

    @TempDir
    Path temp;

    private TestSources test;

    @BeforeEach
    void makeFolder() throws IOException {
        test = new TestSources(temp);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 64})
    void generationsComeOutAsInARealVolume(int alignment) throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        byte[] bytes = TestSources.join(text(1, 4 * MIB), new byte[MIB], random(2, MIB / 2));
        for (int generation = 0; generation < 4; generation++) {
            bytes = TestSources.join(
                    text(generation + 10, random.nextInt(5000)), TestVolume.edited(generation, bytes, 30_000));
            test.put("generation" + generation, bytes);
        }
        assertAsInARealVolume(alignment);
    }

    @Test
    void smallFilesComeOutAsInARealVolume() throws IOException {
        for (int i = 0; i < 2000; i++) {
            test.put("file-" + i + ".txt", text(i % 1500, 1 + i % 1500 * 3));
        }
        assertAsInARealVolume(1);
    }

    @Test
    void newNoiseAmongRepeatedTextCostsItsFullLength() throws IOException {
        byte[] base = text(1, MIB);
        test.put("0", base);
        long alone = Estimator.estimate(test.all(), settings(Method.FIXED, 3)).storedBytes();
        for (int generation = 1; generation <= 8; generation++) {
            byte[] bytes = base.clone();
            for (int block = generation; block < 256; block += 16) {
                System.arraycopy(random(generation * 1000L + block, 4096), 0, bytes, block * 4096, 4096);
            }
            test.put("" + generation, bytes);
        }
        assertThat(Estimator.estimate(test.all(), settings(Method.FIXED, 3)).storedBytes())
                .isCloseTo(alone + 8 * 16 * 4096, withinPercentage(5));
    }

    @Test
    void noContextIsCompressedTwice() throws IOException {
        byte[] bytes = text(1, 2 * MIB);
        test.put("0", bytes);
        long contexts =
                Estimator.estimate(test.all(), settings(Method.VARVE, 3)).contexts();
        for (int copy = 1; copy < 5; copy++) {
            test.put("" + copy, bytes);
        }
        assertThat(contexts).isBetween(5L, 8L);
        assertThat(Estimator.estimate(test.all(), settings(Method.VARVE, 3)).contexts())
                .isEqualTo(contexts);
    }

    @Test
    void aSmallSampleReadsAndCompressesLittleAndIsRepeatable() throws IOException {
        test.put("large", text(1, 40 * MIB));
        Settings settings = new Settings(Method.VARVE, 1, 3, new Accuracy(0.4, 0.9, 1), 5);
        Estimate estimate = Estimator.estimate(test.all(), settings);
        assertThat(estimate.contexts()).isBetween(1L, settings.accuracy().sampleSize());
        assertThat(estimate.sampleBytesRead()).isLessThan(12 * MIB);
        assertThat(estimate.warnings()).isEmpty();
        assertThat(Estimator.estimate(test.all(), settings)).isEqualTo(estimate);
    }

    @Test
    void wholeFilesAreFilteredByLengthAndThenByFirstBlock() throws IOException {
        byte[] bytes = random(1, MIB);
        Path original = test.put("original", bytes);
        Sample sample = Sampler.run(test.of(original), settings(Method.FILES, 3));
        Path copy = test.put("copy", bytes);
        Path longer = test.put("longer", bytes, new byte[1]);
        Path otherHead = test.put("head", random(2, MIB));
        bytes[MIB - 1]++;
        Path otherTail = test.put("tail", bytes);

        assertScan(sample, original, 0, 1);
        assertScan(sample, longer, 0, 0);
        assertScan(sample, otherHead, 4096, 0);
        assertScan(sample, otherTail, MIB, 0);
        assertScan(sample, copy, MIB, 1);
    }

    @Test
    void aSmallSampleOfWholeFilesLeavesMostUnread() throws IOException {
        for (int i = 0; i < 500; i++) {
            test.put("file" + i, text(i, 10_000 + i));
        }
        Estimate estimate =
                Estimator.estimate(test.all(), new Settings(Method.FILES, 1, 3, new Accuracy(0.2, 0.9, 1), 1));
        assertThat(estimate.sampleBytesRead() + estimate.scanBytesRead()).isLessThan(estimate.logicalBytes() / 10);
    }

    @ParameterizedTest
    @EnumSource(Method.class)
    void holesAreNeitherReadNorAllowedToDiluteTheSample(Method method) throws IOException {
        test.sparse("image", 1L << 39, random(1, MIB), 12_345_678_901L);
        test.sparse("void", 1L << 30, new byte[0]);
        Estimate estimate = Estimator.estimate(test.all(), settings(method, 3));
        assertThat(estimate.logicalBytes()).isEqualTo((1L << 39) + (1L << 30));
        assertThat(estimate.storedBytes() - estimate.metadataBytes()).isCloseTo(MIB, withinPercentage(2));
        assertThat(estimate.storedHigh() - estimate.storedLow()).isLessThan(MIB / 10);
        assertThat(estimate.scanBytesRead() + estimate.sampleBytesRead()).isLessThan(16 * MIB);
    }

    @ParameterizedTest
    @EnumSource(Method.class)
    void zerosAndEmptyFilesCostNoData(Method method) throws IOException {
        test.put("empty");
        Estimate empty = Estimator.estimate(test.all(), settings(method, 3));
        assertThat(empty.files()).isEqualTo(1);
        assertThat(empty.storedBytes()).isEqualTo(empty.metadataBytes());
        test.put("zeros", new byte[MIB + 5]);
        Estimate zeros = Estimator.estimate(test.all(), settings(method, 3));
        assertThat(zeros.logicalBytes()).isEqualTo(MIB + 5);
        assertThat(zeros.storedBytes()).isEqualTo(zeros.metadataBytes());
    }

    @Test
    void hardLinksCountOnceAndSymbolicLinksAreNotFollowed() throws IOException {
        for (int i = 0; i < 100; i++) {
            Files.createLink(test.folder.resolve("link" + i), test.put("file" + i, random(i, 1000)));
        }
        Files.createSymbolicLink(test.folder.resolve("loop"), test.folder);
        Files.write(test.folder.resolve(HostPaths.toPath(new byte[] {(byte) 0xff, '\n'})), random(100, 1000));
        Estimate estimate = Estimator.estimate(test.cramped(), settings(Method.FIXED, Compressor.NONE));
        assertThat(estimate.files()).isEqualTo(101);
        assertThat(estimate.logicalBytes()).isEqualTo(101_000);
        assertThat(estimate.storedBytes()).isEqualTo(101_000);
        assertThat(test.problems).isEmpty();
    }

    @Test
    void whatCannotBeReadIsNamedOnceAndLeftOut() throws IOException {
        test.put("good", random(1, 1000));
        Path missing = temp.resolve(HostPaths.toPath(new byte[] {'n', 'o', (byte) 0xfe, 0x1b}));
        Estimate estimate = Estimator.estimate(test.of(missing, test.folder), settings(Method.VARVE, 3));
        assertThat(estimate.logicalBytes()).isEqualTo(1000);
        assertThat(test.problems)
                .containsExactly(Name.display(HostPaths.toBytes(missing)) + ": cannot read: No such file or directory");
        TestVolume.assertFails(Reason.NOT_FOUND, () -> Estimator.estimate(test.of(missing), settings(Method.VARVE, 3)));
    }

    private void assertScan(Sample sample, Path file, long bytesRead, long copies) throws IOException {
        Counts counts = new Scan(test.of(file), sample, Shard.ALL).run(Spans.LENGTH);
        assertThat(counts.tally().bytesRead).as("%s", file).isEqualTo(bytesRead);
        assertThat(counts.tally().logicalBytes).isEqualTo(Files.size(file));
        assertThat(counts.copies()).containsExactly(copies);
    }

    private void assertAsInARealVolume(int alignment) throws IOException {
        Estimate estimate =
                Estimator.estimate(test.all(), new Settings(Method.VARVE, alignment, 3, Accuracy.DEFAULT, 1));
        VolumeConfig config = VolumeConfig.of(alignment, 3, false, Policy.DEFAULT);
        try (TestVolume volume = new TestVolume(temp.resolve("volume"), config);
                Stream<Path> files = Files.list(test.folder)) {
            for (Path file : files.sorted().toList()) {
                volume.put("/" + file.getFileName(), Files.readAllBytes(file));
            }
            assertThat(estimate.storedBytes()).isCloseTo(volume.size(), withinPercentage(10));
            volume.assertClean();
        }
    }
}
