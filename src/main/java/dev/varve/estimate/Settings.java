package dev.varve.estimate;

/**
 * What to estimate, and how closely.
 *
 * @param alignment 1 or 64, as for a volume
 * @param level of zstd, or {@link Compressor#NONE}
 * @param seed chooses the sample; equal seeds give equal estimates
 */
public record Settings(Method method, int alignment, int level, Accuracy accuracy, long seed) {
    SegmentReader cursor() {
        return new SegmentReader(method == Method.VARVE ? alignment : SegmentReader.FIXED);
    }
}
