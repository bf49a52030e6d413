package dev.varve.dedup.split;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SplitterTest {
    private static final int GROUPS = 5;

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 8, 9, 20})
    void everySplitIsTheDivisionByAPowerOfTwoAndCanBeUndone(int chunkBytes) {
        for (int bits = 1; bits < 8 * chunkBytes; bits++) {
            assertDivides(new Split(chunkBytes, bits, false));
            assertDivides(new Split(chunkBytes, bits, true));
        }
    }

    @Test
    void lowBitsAreLaidOutAsTheFormatSays() {
        byte[] high = new byte[2];
        byte[] low = new byte[3];
        new Splitter(new Split(2, 12, true)).split(new byte[] {0x12, 0x34, 0x56, 0x78}, 1, high, low);
        assertThat(high).containsExactly(0x10, 0x50);
        assertThat(low).containsExactly(0x34, 0x78, 0x62);
    }

    /** A million chunks of 8,192 bits, whose values are geometric with p = 1e-5, in one file; k = 16. */
    @Test
    void geometricChunksGainOver300WithATableOver10000TimesSmallerThanClassic() {
        int count = 1_000_000;
        Split split = new Split(1024, 16, true);
        Splitter splitter = new Splitter(split);
        SplittableRandom random = new SplittableRandom(1);
        byte[] chunk = new byte[split.groupBytes()];
        byte[] high = new byte[split.highBytes()];
        byte[] low = new byte[split.lowBytes()];
        Set<BigInteger> classic = new HashSet<>();
        Set<BigInteger> generalized = new HashSet<>();
        for (int i = 0; i < count; i++) {
            long value = (long) (Math.log(1 - random.nextDouble()) / Math.log1p(-1e-5));
            ByteBuffer.wrap(chunk).putLong(chunk.length - Long.BYTES, value);
            splitter.split(chunk, 1, high, low);
            classic.add(new BigInteger(1, chunk));
            generalized.add(new BigInteger(1, high));
        }
        double gain = gain(count, generalized.size(), 8 * high.length, 8 * low.length);
        double classicGain = gain(count, classic.size(), 8 * chunk.length, 0);

        assertThat(gain).isGreaterThan(300).isGreaterThan(90 * classicGain);
        assertThat(classic).hasSizeGreaterThan(10_000 * generalized.size());
    }

    /** Each chunk costs an index of whole bytes and its low bits, each table entry an index and the high bits. */
    private static double gain(long chunks, long table, int highBits, int lowBits) {
        int metadataBits = 320;
        long indexBits = 8L * ((BigInteger.valueOf(table - 1).bitLength() + 7) / 8);
        double stored = chunks * (indexBits + lowBits) + table * (indexBits + highBits) + metadataBits;
        return (chunks * (highBits + lowBits) + metadataBits) / stored;
    }

    private static void assertDivides(Split split) {
        byte[] chunks = TestVolume.random(split.bits(), GROUPS * split.groupBytes());
        byte[] high = TestVolume.random(1, GROUPS * split.highBytes());
        byte[] low = TestVolume.random(2, GROUPS * split.lowBytes());
        byte[] joined = TestVolume.random(3, chunks.length);
        Splitter splitter = new Splitter(split);

        splitter.split(chunks, GROUPS, high, low);
        splitter.join(high, low, GROUPS, joined);

        assertThat(joined).as("%s", split).isEqualTo(chunks);
        assertThat(8 * low.length).isEqualTo(GROUPS * split.groupChunks() * split.bits());
        for (int i = 0; i < GROUPS * split.groupChunks(); i++) {
            BigInteger quotient = number(split, chunks, i, split.chunkBytes()).shiftRight(split.bits());
            assertThat(number(split, high, i, split.highBytes() / split.groupChunks()))
                    .as("%s", split)
                    .isEqualTo(quotient.shiftLeft(split.bits() % 8));
        }
    }

    private static BigInteger number(Split split, byte[] array, int index, int size) {
        byte[] bytes = Arrays.copyOfRange(array, index * size, (index + 1) * size);
        for (int i = 0; !split.bigEndian() && i < size; i++) {
            bytes[i] = array[(index + 1) * size - 1 - i];
        }
        return new BigInteger(1, bytes);
    }
}
