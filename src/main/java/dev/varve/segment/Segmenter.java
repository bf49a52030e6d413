package dev.varve.segment;

import dev.varve.vector.Kernel;

/** Cuts an object into segments. Stateless and thread-safe. */
public final class Segmenter {
    public static final int MIN_LENGTH = 16 << 10;
    public static final int MAX_LENGTH = 256 << 10;

    /** One position in 48 Ki is a mark; after the minimum that makes a mean of 64 KiB. No run of one byte is one. */
    private static final int LIMIT = (int) ((1L << 32) / (48 << 10));

    private final Kernel kernel;
    private final int alignment;

    /** Cuts are rounded up to a multiple of {@code alignment}, which is 1 or 64. */
    public Segmenter(Kernel kernel, int alignment) {
        this.kernel = kernel;
        this.alignment = alignment;
    }

    /**
     * The length of the segment that starts at {@code data[start]}, or 0 if the bytes before {@code end} hold no cut.
     * A cut depends only on the bytes of its own segment.
     */
    public int cut(byte[] data, int start, int end) {
        int available = Math.min(end - start, MAX_LENGTH);
        if (available < MIN_LENGTH) {
            return 0;
        }
        int[] mark = new int[1];
        int length = kernel.marks(data, start + MIN_LENGTH, start + available + 1, LIMIT, mark) == 0
                ? MAX_LENGTH
                : (mark[0] - start + alignment - 1) / alignment * alignment;
        return length <= available ? length : 0;
    }
}
