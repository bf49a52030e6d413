package dev.varve.estimate;

/** What a volume spends beside the data itself, in bytes, as measured on real volumes. */
final class Overhead {
    // In the index.
    static final int BLOCK_INDEX = 20;
    static final int SEGMENT_INDEX = 70;
    static final int OBJECT_INDEX = 60;

    /** A block's key in its pack's table. */
    private static final int BLOCK_TABLE = 8;
    /** A segment's recipe, and its entries in its frame's directory and its pack's table. */
    private static final int SEGMENT_PACK = 95;
    /** An object's record, twice in the journal. */
    private static final int OBJECT_JOURNAL = 90;
    /** An entry of a segment list, twice in the journal and once in the index. */
    private static final int REFERENCE = 10;
    /** An inode and a folder entry, compressed, likewise three times. */
    private static final int ENTRY = 40;

    private static final int NAME_BYTE = 1;
    private static final int EMPTY_VOLUME = 30_000;

    private Overhead() {}

    static long of(Census census, Tally tally) {
        return EMPTY_VOLUME
                + tally.blocks.count() * (BLOCK_INDEX + BLOCK_TABLE)
                + tally.segments.count() * (SEGMENT_INDEX + SEGMENT_PACK)
                + tally.objects.count() * (OBJECT_INDEX + OBJECT_JOURNAL)
                + tally.references * REFERENCE
                + census.entries() * ENTRY
                + census.nameBytes() * NAME_BYTE;
    }
}
