package dev.varve.estimate;

/** Goes through one level's sorted records, in which equal content lies together, and totals the repeats. */
final class Duplicates {
    private long key;
    private long moreKey;
    private long sorted;
    private long entries;
    private long savedBytes;

    /** Counts a record, and returns whether it is the first with its two words of key. */
    boolean isFirst(long[] record, long length) {
        boolean first = sorted == 0 || record[0] != key || record[1] != moreKey;
        key = record[0];
        moreKey = record[1];
        sorted++;
        entries += first ? 1 : 0;
        savedBytes += first ? 0 : length;
        return first;
    }

    long sorted() {
        return sorted;
    }

    /** {@code total} is the number of the level's fingerprints before pruning. */
    Analysis.Level level(long total) {
        return new Analysis.Level(savedBytes, sorted, total - sorted, entries);
    }
}
