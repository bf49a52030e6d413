package dev.varve.kernel;

import java.util.Arrays;

/**
 * The check that a kernel passes before it is trusted with data. The answers are the Java twin's, kept as constants
 * because running the twin would slow every start.
 */
final class KnownAnswer {
    private static final int MARKS = 0x193d78f6;
    private static final int DIGESTS = 0xf2e77d1d;
    private static final int ANCHORS = 0x0b8c6021;

    /** Enough to fill every lane, refill some, and end on few. */
    private static final int MESSAGES = 20;

    private KnownAnswer() {}

    static boolean isGivenBy(Kernel kernel) {
        byte[] data = new byte[1024];
        int state = 1;
        for (int i = 0; i < data.length; i++) {
            state = state * 1664525 + 1013904223;
            data[i] = (byte) (state >>> 24);
        }
        return marks(kernel, data) == MARKS && digests(kernel, data) == DIGESTS && anchors(kernel, data) == ANCHORS;
    }

    private static int anchors(Kernel kernel, byte[] data) {
        int[] table = new int[64];
        kernel.anchors(data, 3, data.length, 6, table);
        return Arrays.hashCode(table);
    }

    private static int marks(Kernel kernel, byte[] data) {
        int[] positions = new int[128];
        int count = kernel.marks(data, RollingHash.WINDOW, data.length + 1, 1 << 28, positions);
        return 31 * Arrays.hashCode(positions) + count;
    }

    private static int digests(Kernel kernel, byte[] data) {
        int[] offsets = new int[MESSAGES];
        int[] lengths = new int[MESSAGES];
        for (int i = 0; i < MESSAGES; i++) {
            offsets[i] = i;
            lengths[i] = 29 * i;
        }
        byte[] digests = new byte[32 * MESSAGES];
        kernel.sha256(data, offsets, lengths, MESSAGES, (byte) 0xa5, digests);
        return Arrays.hashCode(digests);
    }
}
