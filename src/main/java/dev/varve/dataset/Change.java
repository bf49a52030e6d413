package dev.varve.dataset;

import org.jspecify.annotations.Nullable;

/**
 * One way to modify a file.
 *
 * @param relative whether the numbers are percentages of the file's chunks, not chunks
 * @param places at how many separate places the middle changes
 * @param lost how many chunks the file loses
 * @param target the kind of file that it applies to, or null for any
 */
record Change(
        ChangePattern pattern,
        boolean relative,
        int places,
        int lost,
        Gain gain,
        @Nullable Target target) {
    /** The change in chunks for a file of this size. A percentage is rounded up until every place has a chunk. */
    Change forSize(int size) {
        if (!relative) {
            return this;
        }
        int middle = pattern.middle() ? Math.max(1, share(places, size, 1)) : 0;
        int all = middle + (pattern.beginning() ? 1 : 0) + (pattern.end() ? 1 : 0);
        // A file too short to keep a chunk between its places changes all through only if it is rewritten.
        int least = Math.max(1, pattern == ChangePattern.BEM && size < 2 * all - 1 ? size : Math.min(all, size));
        return new Change(
                pattern, false, middle, share(lost, size, least), gain.map(it -> share(it, size, least)), target);
    }

    private static int share(int percent, int size, int least) {
        return percent == 0
                ? 0
                : (int) Math.max(least, Math.min(Chunk.MAX_PER_FILE, (percent * (long) size + 99) / 100));
    }
}
