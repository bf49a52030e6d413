package dev.varve.vector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class GaloisTest {
    @Test
    void theFieldIsTheUsualOne() {
        assertThat(Galois.multiply(0x80, 2)).isEqualTo(0x1d);
        for (int value = 1; value < 256; value++) {
            assertThat(Galois.multiply(value, Galois.inverse(value))).isEqualTo(1);
        }
    }

    @Test
    void theKernelsAgreeWithTheDefinition() {
        Random random = new Random(1);
        for (int round = 0; round < 60; round++) {
            int length = 64 * (1 + random.nextInt(40));
            Rows in = Rows.allocate(1 + random.nextInt(12), length);
            Rows before = Rows.allocate(1 + random.nextInt(12), length);
            byte[] factors = new byte[in.count() * before.count()];
            List.of(factors, in.bytes(), before.bytes()).forEach(random::nextBytes);
            byte[] expected = before.bytes().clone();
            for (int f = 0; f < factors.length; f++) {
                for (int x = 0; x < length; x++) {
                    int product = Galois.multiply(factors[f] & 0xff, in.bytes()[in.start(f % in.count()) + x] & 0xff);
                    expected[before.start(f / in.count()) + x] ^= (byte) product;
                }
            }
            for (Kernel kernel : List.of(Kernels.TWIN, Kernel.best())) {
                Rows out = new Rows(before.bytes().clone(), before.count(), before.stride());
                kernel.multiplyAdd(factors, in, out, length);
                assertThat(out.bytes()).as(kernel.name()).isEqualTo(expected);
            }
        }
    }

    @Test
    void rowsBeyondTheirArrayAreRefused() {
        Rows good = Rows.allocate(2, 64);
        for (Rows bad : List.of(new Rows(new byte[127], 2, 64), new Rows(new byte[128], 2, -64), good.first(0))) {
            assertThatThrownBy(() -> Kernel.best().multiplyAdd(new byte[4], good, bad, 64))
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
    }
}
