package dev.varve.estimate;

import java.util.List;

/**
 * The exact savings of each kind of deduplication, before compression.
 *
 * @param logicalBytes the sizes of all files that could be read, a file with several names counting once
 */
public record Analysis(long files, long logicalBytes, List<Outcome> outcomes) {
    /** A kind of deduplication. */
    public enum Scheme {
        /** Identical files only. */
        WHOLE_FILE,
        /** Files, then blocks of 4 KiB counted from the start of each. */
        FIXED,
        /** Files, then content-defined segments, then their blocks. */
        VARIABLE,
        /** The same, with cuts at multiples of 64 bytes. */
        ALIGNED
    }

    /**
     * One level of the hierarchy.
     *
     * @param sorted the fingerprints left to compare once the levels above had removed their duplicates
     * @param pruned the fingerprints that those levels spared it
     * @param entries the different ones, which an index would hold
     */
    public record Level(long savedBytes, long sorted, long pruned, long entries) {
        static final Level UNUSED = new Level(0, 0, 0, 0);
    }

    /** A byte counts as saved at the highest level that saves it. */
    public record Outcome(Scheme scheme, Level objects, Level segments, Level blocks, long zeroBytes) {
        public long savedBytes() {
            return objects.savedBytes + segments.savedBytes + blocks.savedBytes + zeroBytes;
        }

        public long objectIndexBytes() {
            return objects.entries * Overhead.OBJECT_INDEX;
        }

        public long segmentIndexBytes() {
            return segments.entries * Overhead.SEGMENT_INDEX;
        }

        public long blockIndexBytes() {
            return blocks.entries * Overhead.BLOCK_INDEX;
        }

        public long indexBytes() {
            return objectIndexBytes() + segmentIndexBytes() + blockIndexBytes();
        }
    }
}
