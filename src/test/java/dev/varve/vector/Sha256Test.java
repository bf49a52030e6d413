package dev.varve.vector;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Sha256Test {
    @Test
    void theTagIsTheLastByteOfTheMessage() {
        for (Kernel kernel : Kernels.ALL) {
            byte[] digests = new byte[32 * 20];
            kernel.sha256("xaby".getBytes(US_ASCII), filled(20, 1), filled(20, 2), 20, (byte) 'c', digests);
            assertThat(HexFormat.of().formatHex(digests))
                    .as(kernel.name())
                    .isEqualTo("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad".repeat(20));
        }
    }

    @Test
    void variantsAgreeOnEveryLengthAroundThePaddingBoundaries() {
        Random random = new Random(1);
        for (int length = 0; length <= 200; length++) {
            for (int count : new int[] {1, 2, 5, 16, 17}) {
                assertAgreement("length " + length, random, length + 3, filled(count, length));
            }
        }
    }

    @Test
    void variantsAgreeOnBatchesOfMixedLengths() {
        for (int seed = 0; seed < 400; seed++) {
            Random random = new Random(seed);
            int longest = 1 << random.nextInt(14);
            assertAgreement(
                    "seed " + seed,
                    random,
                    longest,
                    random.ints(seed % 70, 0, longest + 1).toArray());
        }
    }

    @Test
    void variantsAgreeOnWholeBlocksWithAFewShortOnes() {
        for (int seed = 0; seed < 20; seed++) {
            Random random = new Random(seed);
            int[] lengths = IntStream.generate(() -> random.nextInt(17) == 0 ? random.nextInt(4096) : 4096)
                    .limit(random.nextInt(400))
                    .toArray();
            assertAgreement("seed " + seed, random, 100_000, lengths);
        }
    }

    @Test
    void variantsAgreeWhenOneMessageOutlastsTheRest() {
        int[] lengths = filled(40, 100);
        lengths[3] = 3_000_000;
        assertAgreement("one long message", new Random(2), lengths[3], lengths);
    }

    @Test
    void threadsCanShareAKernel() {
        IntStream.range(0, 64)
                .parallel()
                .forEach(seed -> assertAgreement("seed " + seed, new Random(seed), 9000, filled(40, 4096 + seed)));
    }

    @ParameterizedTest
    @CsvSource({
        "-1, 10, 20, 640",
        "0, -1, 20, 640",
        "91, 10, 20, 640",
        "101, 0, 20, 640",
        "2147483647, 10, 20, 640",
        "10, 2147483647, 20, 640",
        "0, 10, 20, 639",
        "0, 10, 21, 672",
        "0, 10, -1, 640",
        "0, 10, 134217728, 640"
    })
    void aBatchOutsideItsArraysIsRefusedWhole(int lastOffset, int lastLength, int count, int digestBytes) {
        int[] offsets = new int[20];
        int[] lengths = new int[20];
        offsets[19] = lastOffset;
        lengths[19] = lastLength;
        for (Kernel kernel : Kernels.ALL) {
            byte[] digests = new byte[digestBytes];
            assertThatExceptionOfType(IndexOutOfBoundsException.class)
                    .as(kernel.name())
                    .isThrownBy(() -> kernel.sha256(new byte[100], offsets, lengths, count, (byte) 0, digests));
            assertThat(digests).containsOnly(0);
        }
    }

    /** Half of the messages end with the array. The arrays have a spare entry, which must be left alone. */
    private static void assertAgreement(String what, Random random, int size, int[] lengths) {
        byte[] data = new byte[size];
        random.nextBytes(data);
        int count = lengths.length;
        int[] offsets = new int[count + 1];
        for (int i = 0; i < count; i++) {
            offsets[i] = random.nextBoolean() ? size - lengths[i] : random.nextInt(size - lengths[i] + 1);
        }
        byte tag = (byte) random.nextInt();
        byte[] expected = new byte[32 * (count + 1)];
        Kernels.TWIN.sha256(data, offsets, lengths, count, tag, expected);
        for (Kernel kernel : Kernels.ALL) {
            byte[] digests = new byte[expected.length];
            kernel.sha256(data, offsets, Arrays.copyOf(lengths, count + 1), count, tag, digests);
            assertThat(digests).as("%s, %s", kernel.name(), what).isEqualTo(expected);
        }
    }

    private static int[] filled(int count, int value) {
        int[] values = new int[count];
        Arrays.fill(values, value);
        return values;
    }
}
