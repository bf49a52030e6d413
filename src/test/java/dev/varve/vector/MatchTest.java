package dev.varve.vector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class MatchTest {
    private final Matches found = new Matches();

    @Property(seed = "5", tries = 500)
    void theNativeRunsAreTheTwinsAndEachIsTrue(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] basis = rows(random);
        byte[] target = edited(basis, random);
        int[] gaps = random.ints(2 * random.nextInt(4), 0, target.length + 1)
                .sorted()
                .toArray();
        int low = random.nextInt(basis.length / 4 + 1);
        int high = basis.length - random.nextInt(basis.length / 4 + 1);
        int diagonal = random.nextBoolean() ? random.nextInt(5) - 2 : random.nextInt();

        Kernels.TWIN.match(target, gaps, basis, low, high, diagonal, found);
        int[] expected = runs();
        Kernel.best().match(target, gaps, basis, low, high, diagonal, found);

        assertThat(runs()).isEqualTo(expected);
        for (int run = 0; run < found.count(); run++) {
            int place = found.place(run);
            assertThat(place).isBetween(low, high - found.length(run));
            assertThat(Arrays.copyOfRange(target, found.start(run), found.start(run) + found.length(run)))
                    .isEqualTo(Arrays.copyOfRange(basis, place, place + found.length(run)));
        }
    }

    @Test
    void theMostRunsThatASegmentCanHaveFit() {
        byte[] basis = new byte[Matches.MAX_BYTES];
        new Random(1).nextBytes(basis);
        byte[] target = basis.clone();
        for (int at = Matches.MIN_RUN; at < target.length; at += Matches.MIN_RUN + 1) {
            target[at]++;
        }
        for (Kernel kernel : List.of(Kernels.TWIN, Kernel.best())) {
            kernel.match(target, new int[] {0, target.length}, basis, 0, basis.length, 0, found);
            assertThat(found.count()).isEqualTo(target.length / (Matches.MIN_RUN + 1));
        }
    }

    @Test
    void rangesAreTheSameOnlyIfEveryByteIs() {
        for (Kernel kernel : List.of(Kernels.TWIN, Kernel.best())) {
            byte[] other = new byte[200];
            other[100] = 1;
            assertThat(kernel.same(new byte[150], 50, other, 0, 100)).isTrue();
            assertThat(kernel.same(new byte[150], 50, other, 1, 100)).isFalse();
            assertThat(kernel.same(other, 100, other, 101, 99)).isFalse();
            assertThat(kernel.same(other, 100, other, 200, 0)).isTrue();
        }
    }

    @Test
    void rangesOutsideTheirArraysAreRefused() {
        byte[] bytes = new byte[Matches.MAX_BYTES + 1];
        for (int[] gaps : new int[][] {{-1, 9}, {9, 8}, {9, bytes.length + 1}, {0, bytes.length}, {0}}) {
            assertThatThrownBy(() -> Kernel.best().match(bytes, gaps, bytes, 0, 9, 0, found))
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
        assertThatThrownBy(() -> Kernel.best().match(bytes, new int[2], new byte[9], 0, 10, 0, found))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> Kernel.best().same(bytes, 0, new byte[9], 1, 9))
                .isInstanceOf(IndexOutOfBoundsException.class);
    }

    private int[] runs() {
        return Arrays.copyOfRange(found.work, Matches.TABLE, Matches.TABLE + 3 * found.count());
    }

    /** Random bytes, or rows that differ from each other in a few. */
    private static byte[] rows(Random random) {
        byte[] bytes = new byte[random.nextInt(20_000)];
        random.nextBytes(bytes);
        int width = random.nextBoolean() ? 1 + random.nextInt(200) : bytes.length;
        for (int at = width; at < bytes.length; at++) {
            bytes[at] = random.nextInt(40) == 0 ? bytes[at] : bytes[at - width];
        }
        return bytes;
    }

    private static byte[] edited(byte[] basis, Random random) {
        byte[] target = new byte[basis.length];
        int spacing = 1 + random.nextInt(1000);
        for (int at = 0, from = 0; at < target.length; at++, from++) {
            from += random.nextInt(4 * spacing) == 0 ? random.nextInt(300) : 0;
            target[at] = (byte) (basis[from % basis.length] + (random.nextInt(spacing) == 0 ? 1 : 0));
        }
        return target;
    }
}
