package dev.varve.dedup.sample;

import dev.varve.fingerprint.Fingerprint;

/**
 * The rule by which content enters a sketch. Under a threshold, a segment or object is sampled with probability
 * {@code weight / threshold}, decided by its fingerprint: so every file and every volume samples the same content,
 * and no sample stands for more than about {@code threshold} bytes. Each level doubles the threshold of the one below.
 */
public final class Sampling {
    /** Samples everything. */
    public static final long ALL = 0;

    public static final int TOP_LEVEL = 32;

    private static final long FINEST = 2 << 20;
    private static final int SEGMENT_WEIGHT = 512;
    private static final int OBJECT_WEIGHT = 256;
    private static final int BYTES_PER_LIST_BYTE = 4096;

    private Sampling() {}

    /** For levels from 1 to {@link #TOP_LEVEL}. */
    public static long threshold(int level) {
        return FINEST << (level - 1);
    }

    public static long key(Fingerprint fingerprint) {
        return fingerprint.word1();
    }

    /** About the most that a segment can take, however it is stored. */
    public static long segmentWeight(long length) {
        return length + SEGMENT_WEIGHT;
    }

    /** About the most that an object's record and segment list can take. */
    public static long objectWeight(long length) {
        return length / BYTES_PER_LIST_BYTE + OBJECT_WEIGHT;
    }

    public static boolean includes(long key, long weight, long threshold) {
        return (key >>> 11) * 0x1p-53 * threshold < weight;
    }

    /** How many of its kind a sample stands for. */
    public static double factor(long weight, long threshold) {
        return Math.max(1, (double) threshold / weight);
    }

    /** The highest level that samples it, or 0. */
    static int level(long key, long weight) {
        int level = 0;
        while (level < TOP_LEVEL && includes(key, weight, threshold(level + 1))) {
            level++;
        }
        return level;
    }
}
