package dev.varve.estimate;

import dev.varve.fingerprint.Merkle;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Compressor;
import dev.varve.storage.Encoder;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The bytes that would share one frame: blocks other than zeros, in order, each once. It shares its compressed size
 * out among them.
 *
 * <p>Equal shares would be wrong wherever the blocks that repeat compress unlike those that do not. So a block costs
 * {@code density ^ exponent} of its length, where the density is its byte entropy between 0 and 1, and the exponent
 * makes the costs add up to the compressed size. Noise then costs its full length even among text.
 */
final class Context {
    /** As in a pack. */
    private static final int FRAME_BYTES = 256 << 10;

    private static final int FRAME_SEGMENTS = 1024;
    /** Odd, so as not to keep step with the fields of a record. */
    private static final int STRIDE = 5;

    private static final double[] N_LOG_N = IntStream.rangeClosed(0, Merkle.BLOCK / 2)
            .mapToDouble(n -> n * Math.log(Math.max(1, n)))
            .toArray();

    private final byte[] bytes = new byte[FRAME_BYTES + Segmenter.MAX_LENGTH];
    private final int[] ends = new int[FRAME_SEGMENTS + bytes.length / Merkle.BLOCK];
    private final Set<Long> keys = new HashSet<>();
    private int blocks;
    private int size;
    private int segments;

    /** The entropy of a block's bytes, as a fraction of that of noise; never quite 0 or 1. */
    static double density(byte[] data, int offset, int length) {
        int[] counts = new int[256];
        int stride = length < N_LOG_N.length ? 1 : STRIDE;
        for (int at = 0; at < length; at += stride) {
            counts[data[offset + at] & 0xff]++;
        }
        int total = (length + stride - 1) / stride;
        // Each value seen adds half a unit, which is about what so small a sample understates the entropy by.
        double entropy = N_LOG_N[total] - 0.5;
        for (int count : counts) {
            entropy += Math.min(1, count) * 0.5 - N_LOG_N[count];
        }
        return Math.max(0.02, Math.min(0.998, entropy / total / Math.log(256)));
    }

    /** Whether no block with this key has been offered yet. */
    boolean isNew(long key) {
        return keys.add(key);
    }

    void addBlock(byte[] data, int offset, int length) {
        System.arraycopy(data, offset, bytes, size, length);
        size += length;
        ends[blocks++] = size;
    }

    /** Returns whether the frame is full. */
    boolean endSegment() {
        segments++;
        return size >= FRAME_BYTES || segments == FRAME_SEGMENTS;
    }

    /** Compresses the context, and leaves it empty. */
    double exponent(Compressor compressor) {
        Encoder out = new Encoder(size / 4);
        compressor.compress(bytes, size, out);
        int[] lengths = new int[blocks];
        double[] logs = new double[blocks];
        for (int i = 0; i < blocks; i++) {
            lengths[i] = ends[i] - (i == 0 ? 0 : ends[i - 1]);
            logs[i] = Math.log(density(bytes, ends[i] - lengths[i], lengths[i]));
        }
        keys.clear();
        blocks = 0;
        size = 0;
        segments = 0;
        return solve(lengths, logs, out.size());
    }

    /** Newton's method, which on this falling, convex sum rises steadily to the root. */
    private static double solve(int[] lengths, double[] logs, int compressed) {
        double exponent = 0;
        while (true) {
            double excess = -compressed;
            double slope = 0;
            for (int i = 0; i < logs.length; i++) {
                double cost = lengths[i] * Math.exp(exponent * logs[i]);
                excess += cost;
                slope += cost * logs[i];
            }
            if (excess < 0.5) {
                return exponent;
            }
            exponent -= excess / slope;
        }
    }
}
