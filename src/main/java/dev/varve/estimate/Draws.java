package dev.varve.estimate;

import java.util.SplittableRandom;

/** Independent uniform positions among a number of bytes, produced in ascending order so that none need be kept. */
final class Draws {
    static final long NONE = Long.MAX_VALUE;

    private final SplittableRandom random;
    private final long bytes;
    private long left;
    /** The logarithm of the fraction of the bytes that lies beyond the current draw. */
    private double logBeyond;

    private long position;
    private long origin;

    Draws(long count, long bytes, long seed) {
        this.random = new SplittableRandom(seed);
        this.bytes = bytes;
        this.left = bytes == 0 ? 0 : count;
        next();
    }

    /** The current draw's distance from the origin, or {@link #NONE} after the last. */
    long peek() {
        return position == NONE ? NONE : position - origin;
    }

    void next() {
        if (left == 0) {
            position = NONE;
        } else {
            // The least of k uniform values leaves beyond it a fraction distributed as the k-th root of one.
            logBeyond += StrictMath.log(1 - random.nextDouble()) / (double) left--;
            position = Math.min(bytes - 1, (long) (-StrictMath.expm1(logBeyond) * (double) bytes));
        }
    }

    /** Moves the origin ahead, and drops the draws before it. */
    void pass(long length) {
        origin += length;
        while (position < origin) {
            next();
        }
    }
}
