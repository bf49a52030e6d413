package dev.varve.pack;

/**
 * One step of a recipe: where the bytes {@code [start, start + length)} of a segment come from.
 *
 * @param source for a copy, the number of the segment that holds the bytes as its own
 * @param sourceStart for a copy, their offset in that segment
 */
public record Run(Kind kind, int start, int length, long source, int sourceStart) {
    /** Where a run's bytes are. */
    public enum Kind {
        /** After the recipe, in the same frame. */
        OWN,
        /** Among another segment's own bytes. */
        COPY,
        ZERO,
        /** Nowhere: the segment was damaged and only part of it has been stored again. */
        LOST
    }

    public static Run of(Kind kind, int start, int length) {
        return new Run(kind, start, length, 0, 0);
    }

    public static Run copy(int start, int length, long source, int sourceStart) {
        return new Run(Kind.COPY, start, length, source, sourceStart);
    }

    public int end() {
        return start + length;
    }
}
