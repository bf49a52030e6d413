package dev.varve.vector;

import static dev.varve.vector.RollingHash.WINDOW;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MarksTest {
    private static final int[] ROOMS = {1, 2, 17, 256, 20_000};

    @Test
    void theTwinFindsThePositionsThatTheDefinitionNames() {
        byte[] data = bytes(new Random(1), 5000);
        int[] expected = IntStream.rangeClosed(WINDOW, data.length)
                .filter(p -> Integer.compareUnsigned(RollingHash.of(data, p), 1 << 27) < 0)
                .toArray();
        int[] positions = new int[data.length];

        int count = Kernels.TWIN.marks(data, WINDOW, data.length + 1, 1 << 27, positions);

        assertThat(Arrays.copyOf(positions, count)).isNotEmpty().isEqualTo(expected);
    }

    @Test
    void variantsAgreeOnRandomRanges() {
        for (int seed = 0; seed < 1500; seed++) {
            Random random = new Random(seed);
            byte[] data = bytes(random, WINDOW + random.nextInt(seed % 20 == 0 ? 300_000 : 10_000));
            int from = random.nextBoolean() ? WINDOW : random.nextInt(WINDOW, data.length + 1);
            int to = random.nextBoolean() ? data.length + 1 : random.nextInt(from, data.length + 2);
            int limit = random.nextInt() >>> random.nextInt(18);
            assertAgreement("seed " + seed, data, from, to, limit, ROOMS[random.nextInt(ROOMS.length)]);
        }
    }

    @Test
    void variantsAgreeOnEveryShortArray() {
        Random random = new Random(2);
        for (int length = WINDOW; length < 800; length++) {
            assertAgreement("length " + length, bytes(random, length), WINDOW, length + 1, 1 << 30, length);
        }
    }

    @Test
    void variantsAgreeOnRepetitiveDataWithALimitAtOrJustAboveItsHash() {
        for (int period = 1; period <= 70; period++) {
            byte[] data = bytes(new Random(period), 9000);
            for (int i = period; i < data.length; i++) {
                data[i] = data[i - period];
            }
            int hash = RollingHash.of(data, 5000);
            for (int limit : new int[] {hash, hash + 1, 0, 1, Integer.MAX_VALUE, Integer.MIN_VALUE, -1}) {
                for (int room : ROOMS) {
                    assertAgreement("period " + period, data, WINDOW, data.length + 1, limit, room);
                }
            }
        }
    }

    @Test
    void anEmptyRangeOrNoRoomFindsNothing() {
        for (Kernel kernel : Kernels.ALL) {
            assertThat(kernel.marks(new byte[100], 70, 70, -1, new int[1])).isZero();
            assertThat(kernel.marks(new byte[10], WINDOW, 11, -1, new int[1])).isZero();
            assertThat(kernel.marks(new byte[100], WINDOW, 101, -1, new int[0])).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({"62, 100", "63, 102", "-1, 100", "-2147483648, 100", "63, 2147483647", "101, 102"})
    void aWindowOutsideTheArrayIsRefused(int from, int to) {
        for (Kernel kernel : Kernels.ALL) {
            assertThatExceptionOfType(IndexOutOfBoundsException.class)
                    .as(kernel.name())
                    .isThrownBy(() -> kernel.marks(new byte[100], from, to, -1, new int[1]));
        }
    }

    private static void assertAgreement(String what, byte[] data, int from, int to, int limit, int room) {
        int[] expected = new int[room];
        int count = Kernels.TWIN.marks(data, from, to, limit, expected);
        for (Kernel kernel : Kernels.ALL) {
            int[] positions = new int[room];
            assertThat(kernel.marks(data, from, to, limit, positions))
                    .as("%s, %s", kernel.name(), what)
                    .isEqualTo(count);
            assertThat(positions).as("%s, %s", kernel.name(), what).isEqualTo(expected);
        }
    }

    private static byte[] bytes(Random random, int length) {
        byte[] data = new byte[length];
        random.nextBytes(data);
        return data;
    }
}
