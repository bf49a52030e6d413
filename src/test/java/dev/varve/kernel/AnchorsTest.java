package dev.varve.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class AnchorsTest {
    @Property(seed = "5", tries = 300)
    void theNativeTableIsTheTwinsAndFindsWhatWasIndexed(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] data = new byte[random.nextInt(3000)];
        random.nextBytes(data);
        int to = data.length - random.nextInt(Math.min(3, data.length + 1));
        int from = random.nextInt(to + 1);
        int bits = 1 + random.nextInt(10);
        int[] expected = random.ints(1 << 10).toArray();
        int[] actual = expected.clone();

        Kernels.TWIN.anchors(data, from, to, bits, expected);
        Kernel.best().anchors(data, from, to, bits, actual);

        assertThat(actual).isEqualTo(expected);
        for (int place = to - Anchors.LENGTH; place >= from; place -= Anchors.STRIDE) {
            assertThat(actual[Anchors.slot(data, place, bits)] - 1).isBetween(from, place);
        }
    }

    @Test
    void aTableThatIsTooSmallIsRefused() {
        assertThatThrownBy(() -> Kernel.best().anchors(new byte[99], 0, 99, 5, new int[31]))
                .isInstanceOf(IndexOutOfBoundsException.class);
    }
}
