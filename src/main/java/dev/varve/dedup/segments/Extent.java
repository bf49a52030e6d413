package dev.varve.dedup.segments;

/**
 * One segment of an object, {@code repeat} times in a row.
 *
 * @param segment the segment's number, or {@link #ZEROS}
 * @param start the offset in the object
 */
public record Extent(long segment, long start, int length, long repeat) {
    /** Stands for a segment of zeros, which is not stored. */
    public static final long ZEROS = 0;

    public long end() {
        return start + length * repeat;
    }

    public boolean isZeros() {
        return segment == ZEROS;
    }
}
