package dev.varve.vector;

/**
 * The runs that {@link Kernel#match} found last, in ascending order, and its working memory. One thread at a time.
 * Nothing stored depends on which runs are found, so the search may change between releases.
 */
public final class Matches {
    /** The most bytes that one call's gaps may hold together. */
    static final int MAX_BYTES = 256 << 10;

    /** A run on the same diagonal costs two or three bytes of recipe, so a shorter one is not worth having. */
    static final int MIN_RUN = 16;

    static final int TABLE_BITS = 15;
    static final int TABLE = 1 << TABLE_BITS;

    /** A hash table of the basis, then three numbers for each run. The layout is shared with native/varve.h. */
    final int[] work = new int[TABLE + 3 * (MAX_BYTES / MIN_RUN)];

    int count;

    public int count() {
        return count;
    }

    /** Where a run starts in the target. */
    public int start(int run) {
        return work[TABLE + 3 * run];
    }

    public int length(int run) {
        return work[TABLE + 3 * run + 1];
    }

    /** Where a run starts in the basis. */
    public int place(int run) {
        return work[TABLE + 3 * run + 2];
    }

    void add(int start, int length, int place) {
        int at = TABLE + 3 * count++;
        work[at] = start;
        work[at + 1] = length;
        work[at + 2] = place;
    }
}
