package dev.varve.index;

/** The single values of {@link Table#SETTING}. */
public enum Setting {
    CONFIG(1),
    CLOCK(2),
    /** Present while journal records are lost and the operator has not accepted it. */
    LOSS(3),
    AUDIT_HEAD(4),
    /** The ids of the commit before and of this one, which tie an index to one history of the volume. */
    COMMIT(5),
    /** Not a value but the start of many keys: one for each opening of the volume that changed it. */
    SESSION(6),
    /** The elapsed time by which all files that waited under longer spans than today's have sealed and locked. */
    DUE_BY(8),
    /** The spans for which versions are and were to be kept. */
    VERSION_SPANS(16),
    /** The start of many keys: one for each object whose plain SHA-256 is known. */
    SHA256(17),
    /** The start of many keys: one for each pack that has recompressed frames. */
    LEVELS(18);

    private final int id;

    Setting(int id) {
        this.id = id;
    }

    public byte[] key() {
        return Table.SETTING.key(id);
    }

    /** One of many keys. */
    public byte[] key(long number) {
        return Table.SETTING.key(id, number);
    }
}
