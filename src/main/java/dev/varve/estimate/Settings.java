package dev.varve.estimate;

/**
 * What to estimate, and how closely.
 *
 * @param alignment 1 or 64, as for a volume
 * @param level of zstd, or {@link Compressor#NONE}
 * @param seed chooses the sample; equal seeds give equal estimates
 */
public record Settings(Method method, int alignment, int level, Accuracy accuracy, long seed) {
    Cursor cursor() {
        return new Cursor(method == Method.VARVE ? alignment : Cursor.FIXED);
    }
}
