package dev.varve.index;

/** The running totals of {@link Table#COUNTER}. */
public enum Counter {
    LAST_INODE(1),
    LAST_OBJECT(2),
    LAST_SEGMENT(3),
    LAST_PACK(4),
    FILES(5),
    FOLDERS(6),
    LOGICAL_BYTES(7),
    SAVED_OBJECT(8),
    SAVED_SEGMENT(9),
    SAVED_BLOCK(10),
    SAVED_DEVIATION(11),
    SAVED_ZERO(12),
    SAVED_COMPRESSION(13),
    /** The bytes of content deleted, replaced or abandoned since the last collection: about the most that is dead. */
    DROPPED_BYTES(14),
    /** Not zero once anything has been given a retention or a hold. */
    EVER_PROTECTED(15),
    AUDIT_BYTES(16),
    /** The bytes that writers which are still open have stored. After a crash they are garbage. */
    UNFINISHED_BYTES(17),
    /** Not zero while {@link Table#SAMPLE} may disagree with the recipes; a collection puts it right. */
    STALE_SAMPLES(20),
    /** The moment at which versions were turned on, or 0. */
    HISTORY_START(30),
    /** The moment from which nothing has expired. */
    HISTORY_WHOLE(31),
    LAST_MOMENT(32),
    FORMER_VERSIONS(33),
    /** The sizes of all former versions of files. */
    FORMER_BYTES(34),
    /** The lengths of the unpacked objects, of their text and of their corrections, and the savings made inside them. */
    UNPACKED_BYTES(48),
    UNPACKED_TEXT(49),
    UNPACKED_CORRECTIONS(50),
    UNPACKED_SAVED(51);

    private final int id;

    Counter(int id) {
        this.id = id;
    }

    public byte[] key() {
        return Table.COUNTER.key(id);
    }
}
