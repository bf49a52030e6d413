package dev.varve.capacity;

/**
 * How much work an answer may take.
 *
 * @param samples about the most samples to read, of all that the volume has
 */
public record Effort(Method method, long samples) {
    /** Few enough for an answer in a fraction of a second. */
    public static final long QUICK = 20_000;

    public static final long THOROUGH = 200_000;

    /** Where an answer comes from. */
    public enum Method {
        /** The sketch, unless that is loose and the volume small enough to walk. */
        AUTOMATIC,
        SKETCH,
        EXACT
    }
}
