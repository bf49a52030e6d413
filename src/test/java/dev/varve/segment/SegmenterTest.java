package dev.varve.segment;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SegmenterTest {
    private final Segmenter segmenter = new Segmenter(Kernel.best(), 1);

    @Test
    void randomDataHasAMeanOf64KiBWithinTheBounds() {
        byte[] data = TestVolume.random(1, 128 << 20);
        List<Integer> lengths = new ArrayList<>();
        for (int start = 0; start < data.length - Segmenter.MAX_LENGTH; start += lengths.get(lengths.size() - 1)) {
            lengths.add(segmenter.cut(data, start, data.length));
        }
        assertThat(lengths).allMatch(length -> length >= 16 << 10 && length <= 256 << 10);
        assertThat(lengths.stream().mapToInt(Integer::intValue).average().orElseThrow())
                .isBetween(61.0 * 1024, 67.0 * 1024);
    }

    @Test
    void aRunOfAnyOneByteIsCutAtTheMaximum() {
        byte[] data = new byte[Segmenter.MAX_LENGTH];
        for (int value = 0; value < 256; value++) {
            Arrays.fill(data, (byte) value);
            assertThat(segmenter.cut(data, 0, data.length)).isEqualTo(Segmenter.MAX_LENGTH);
        }
    }

    @Property(seed = "11", tries = 100)
    void aCutNeedsExactlyTheBytesOfItsOwnSegment(@ForAll long seed, @ForAll boolean aligned) {
        Segmenter subject = new Segmenter(Kernel.best(), aligned ? 64 : 1);
        byte[] data = TestVolume.random(seed, Segmenter.MAX_LENGTH + 100);
        int length = subject.cut(data, 37, data.length);
        assertThat(subject.cut(data, 37, 37 + length)).isEqualTo(length);
        assertThat(subject.cut(data, 37, 36 + length)).isZero();
        assertThat(length % (aligned ? 64 : 1)).isZero();
    }
}
