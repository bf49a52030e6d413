package dev.varve.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.varve.storage.Compressor;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The statistics: sample sizes, and how often intervals miss a known answer. */
class BoundsTest {
    private static final int SEEDS = 200;
    private static final int KIB = 1024;

    @TempDir
    Path temp;

    /** Harnik et al., table I. Its first row is printed a digit short, and its last is rounded. */
    @ParameterizedTest
    @CsvSource({"3, 445700", "5, 1237938", "15, 11142000"})
    void sampleSizesMatchThePublishedTable(double maxRatio, long published) {
        assertThat(new Accuracy(0.01, 0.9999, maxRatio).sampleSize()).isCloseTo(published, withinPercentage(0.01));
    }

    /** The ratio of the data is about 2.5, so the second setting promises more than it can keep unwidened. */
    @ParameterizedTest
    @CsvSource({"VARVE, 3", "FIXED, 3", "FILES, 3", "VARVE, 1"})
    void intervalsMissNoMoreOftenThanTheirConfidenceAllows(Method method, double maxRatio) throws IOException {
        TestSources test = new TestSources(temp);
        byte[] large = TestVolume.random(1, 900 * KIB);
        test.put("a", large);
        test.put("b", large);
        test.put("c", TestVolume.random(2, 4 * KIB), large);
        for (int i = 0; i < 20; i++) {
            test.put("small/" + i, TestVolume.random(10 + i % 10, 1000 + 3000 * (i % 10)));
        }
        Analysis.Outcome exact = Analyzer.analyze(test.all())
                .outcomes()
                .get(
                        switch (method) {
                            case FILES -> 0;
                            case FIXED -> 1;
                            case VARVE -> 2;
                        });
        Accuracy accuracy = new Accuracy(0.1, 0.95, maxRatio);

        int misses = 0;
        double sum = 0;
        long truth = 0;
        Set<Long> answers = new HashSet<>();
        for (int seed = 0; seed < SEEDS; seed++) {
            Estimate estimate =
                    Estimator.estimate(test.all(), new Settings(method, 1, Compressor.NONE, accuracy, seed));
            truth = estimate.logicalBytes() - exact.savedBytes();
            long whole = truth + estimate.metadataBytes();
            misses += whole < estimate.storedLow() || whole > estimate.storedHigh() ? 1 : 0;
            sum += estimate.storedBytes() - estimate.metadataBytes();
            answers.add(estimate.storedBytes());
            assertThat(estimate.widened()).isEqualTo(maxRatio == 1);
        }
        assertThat(misses).isLessThanOrEqualTo(SEEDS / 20);
        assertThat(sum / SEEDS).isCloseTo(truth, withinPercentage(1));
        assertThat(answers).hasSizeGreaterThan(SEEDS / 8);
    }

    /** Half of the draws cost all and half nothing: the greatest variance, and so the bound's hardest case. */
    @Test
    void theBoundHoldsAtItsWorstCaseAndWithCompression() throws IOException {
        TestSources test = new TestSources(temp);
        test.put("half", TestVolume.random(1, 512 * KIB), new byte[512 * KIB]);
        int misses = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Settings settings = new Settings(Method.FIXED, 1, 3, new Accuracy(0.1, 0.9, 2), seed);
            Estimate estimate = Estimator.estimate(test.all(), settings);
            misses += estimate.storedLow() > 512 * KIB || estimate.storedHigh() < 512 * KIB ? 1 : 0;
        }
        assertThat(misses).isLessThanOrEqualTo(SEEDS / 10);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 10, 5_000, 40_000, 60_000, 2_000_000})
    void distinctKeysAreCountedClosely(int count) {
        Distinct one = new Distinct();
        Distinct other = new Distinct();
        for (int i = 0; i < count; i++) {
            (i % 2 == 0 ? one : other).add(Keys.mix(7, i));
            one.add(Keys.mix(7, i / 3));
        }
        one.addAll(other);
        assertThat(one.count()).isCloseTo(count, withinPercentage(4));
    }
}
