package dev.varve.dataset;

/** The distribution of chunk lengths. A file's last chunk has its own, since that one is cut short. */
record Lengths(Tally<Range> inner, Tally<Range> last) {
    /** In bytes, both ends included. */
    record Range(int from, int to) {
        /** The half of a power of two that holds a length. The longest is a range by itself. */
        static Range around(int length) {
            int width = Math.max(1, Integer.highestOneBit(length) / 2);
            int from = length / width * width;
            return new Range(from, Math.min(from + width - 1, Chunk.MAX_LENGTH));
        }

        double middle() {
            return (from + to) / 2.0;
        }
    }

    void add(TreeFile file) {
        long[] chunks = file.chunks();
        for (int i = 0; i < chunks.length; i++) {
            (i == chunks.length - 1 ? last : inner).add(Range.around(Chunk.length(chunks[i])), 1);
        }
    }

    /** Data of one-chunk files has no inner chunks, yet its files may grow; each tally stands in for the other. */
    Tally<Range> of(boolean isLast) {
        return inner.isEmpty() || (isLast && !last.isEmpty()) ? last : inner;
    }
}
