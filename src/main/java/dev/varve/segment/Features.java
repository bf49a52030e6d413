package dev.varve.segment;

import dev.varve.vector.Kernel;
import dev.varve.vector.RollingHash;
import java.util.Arrays;

/**
 * Similarity features: digests of the few windows of a segment that have the smallest rolling hashes. Two segments
 * that share most of their bytes very likely share a feature, however those bytes are shifted.
 */
public final class Features {
    /** A feature's size in bytes. */
    public static final int WIDTH = 6;

    private static final int MAX_COUNT = 3;

    /** A short segment has little to gain, so it gets fewer features: one, and one more for each so many bytes. */
    private static final int BYTES_PER_FEATURE = 4096;

    private static final int MIN_LENGTH = 512;
    private static final int SAMPLES_PER_FEATURE = 8;
    private static final int MAX_SAMPLES = 128;

    private Features() {}

    public static long[] of(Kernel kernel, byte[] data, int offset, int length) {
        if (length < MIN_LENGTH) {
            return new long[0];
        }
        long[] features = new long[Math.min(MAX_COUNT, 1 + length / BYTES_PER_FEATURE)];
        // The limit only thins out the candidates; it does not change which of them are smallest.
        int limit = (int) ((((long) SAMPLES_PER_FEATURE * features.length) << 32) / length);
        int[] positions = new int[MAX_SAMPLES];
        long[] samples =
                new long[kernel.marks(data, offset + RollingHash.WINDOW, offset + length + 1, limit, positions)];
        for (int i = 0; i < samples.length; i++) {
            samples[i] = (long) RollingHash.of(data, positions[i]) << 32 | positions[i];
        }
        Arrays.sort(samples);
        int count = 0;
        for (int i = 0; i < samples.length && count < features.length; i++) {
            if (i == 0 || samples[i] >>> 32 != samples[i - 1] >>> 32) {
                features[count++] = digest(data, (int) samples[i]);
            }
        }
        return Arrays.copyOf(features, count);
    }

    /** A smallest hash has few bits left to tell windows apart, so the window is hashed again. */
    private static long digest(byte[] data, int end) {
        long hash = 0;
        for (int i = end - RollingHash.WINDOW; i < end; i++) {
            hash = (hash + (data[i] & 0xff)) * 0x9e37_79b9_7f4a_7c15L;
        }
        return hash >>> (64 - 8 * WIDTH);
    }
}
