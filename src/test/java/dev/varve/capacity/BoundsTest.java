package dev.varve.capacity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.sample.Sampling;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class BoundsTest {
    private static final int SEEDS = 200;

    @Test
    void fiftyGigabytesAtOneChunkOf8KibIn8192AreKnownToFourteenPercent() {
        Bounded bounded = Bounded.of(50e9, 8192L * 8192);

        assertThat(bounded.high() / 50e9 - 1).isBetween(0.135, 0.155);
        assertThat(1 - bounded.low() / 50e9).isBetween(0.13, 0.145);
    }

    @Test
    void noSampleStillLeavesRoomForAFew() {
        assertThat(Bounded.of(0, 1000)).isEqualTo(new Bounded(0, 0, 7601));
    }

    @Test
    void estimatesAreUnbiasedAndKeepTheirBounds() throws IOException {
        int broken = 0;
        double[] ratios = new double[3];
        for (int seed = 0; seed < SEEDS; seed++) {
            // Folders 0 and 1 are the group, and the other volume samples half as finely.
            Simulation source = new Simulation(seed, 3, Sampling.threshold(1));
            Simulation target = new Simulation(seed, 1, Sampling.threshold(2));
            double[] truth = new double[3];
            int[][] holders = {{0}, {0, 1}, {0, 0, 2}, {2}, {1, 2}};
            for (int i = 0; i < 20_000; i++) {
                Unit unit = source.segment();
                int[] folders = holders[i % holders.length];
                source.store(unit, folders);
                double share =
                        (double) Arrays.stream(folders).filter(f -> f < 2).count() / folders.length;
                truth[0] += share * unit.bytes();
                truth[1] += share == 1 ? unit.bytes() : 0;
                if (i % 3 == 0) {
                    target.store(unit, 0);
                } else {
                    truth[2] += share > 0 ? unit.bytes() : 0;
                }
            }
            Migration.Quote quote = new Migration(source.file(), List.of(target.file())).quote(source.paths(0, 1));
            List<Bounded> figures = List.of(
                    quote.source().attributed(),
                    quote.source().reclaimable(),
                    quote.takes().get(0));
            for (int i = 0; i < truth.length; i++) {
                broken += truth[i] < figures.get(i).low()
                                || truth[i] > figures.get(i).high()
                        ? 1
                        : 0;
                ratios[i] += figures.get(i).bytes() / truth[i] / SEEDS;
            }
        }

        assertThat(broken).as("of 600, at one in 1,000").isZero();
        assertThat(Arrays.stream(ratios)).allSatisfy(ratio -> assertThat(ratio).isBetween(0.98, 1.02));
    }
}
