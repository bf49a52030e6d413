package dev.varve.dataset;

import java.nio.LongBuffer;
import java.util.Arrays;

/** A chunk is one long: a 48-bit identifier above its length less one. Equal longs stand for equal bytes. */
final class Chunk {
    static final int MAX_LENGTH = 1 << 16;

    /** The most that one file may have, so that their bytes fit in an array. */
    static final int MAX_PER_FILE = 250_000_000;

    private Chunk() {}

    /** Takes the identifier from the upper bits of {@code bits}. */
    static long of(long bits, int length) {
        return (bits & -MAX_LENGTH) | (length - 1);
    }

    static int length(long chunk) {
        return (int) (chunk & (MAX_LENGTH - 1)) + 1;
    }

    static long[] join(long[]... runs) {
        LongBuffer joined = LongBuffer.allocate(
                Arrays.stream(runs).mapToInt(run -> run.length).sum());
        for (long[] run : runs) {
            joined.put(run);
        }
        return joined.array();
    }
}
