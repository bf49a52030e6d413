package dev.varve.index;

import dev.varve.VarveException;
import dev.varve.storage.Encoder;
import dev.varve.storage.Unknown;
import java.util.List;

/** The tables whose rows the journal records. A row's key is its table's tag, then numbers and bytes. */
public enum Table {
    SETTING(1),
    COUNTER(2),
    PACK(3),
    WITHDRAWN(4),
    OBJECT(5),
    PAGE(6),
    INODE(7),
    ENTRY(8),
    XATTR(9),
    UNFINISHED(10),
    AUDIT(11),
    /** The fingerprints that the audit log names, by the number that their object had. */
    AUDITED(12),
    /** This and the next three make up the capacity sketch. */
    SAMPLE(16),
    HOLDER(17),
    FOLDER(18),
    LINK(19),
    /** The packs that have a parity file. */
    PARITY(20),
    /** This and the next three make up the history of a volume that keeps versions. */
    FORMER_INODE(24),
    FORMER_ENTRY(25),
    FORMER_TIMES(26),
    DAY(27);

    /** Where a key's second part starts. */
    public static final int PREFIX = 1 + Long.BYTES;

    private static final List<Table> ALL = List.of(values());

    private final int tag;

    Table(int tag) {
        this.tag = tag;
    }

    /** Refuses a key of a table that a later release has added: its rows may name data that looks unused here. */
    static void checkKnown(byte[] key) throws VarveException {
        for (Table table : ALL) {
            if (table.holds(key)) {
                return;
            }
        }
        throw Unknown.tag("table " + Byte.toUnsignedInt(key[0]));
    }

    /** What all keys of the table start with. */
    public byte[] prefix() {
        return new byte[] {(byte) tag};
    }

    public byte[] key(long number) {
        return key(number, new byte[0]);
    }

    public byte[] key(long number, long second) {
        return key(number, new Encoder(Long.BYTES).fixed(second, Long.BYTES).array());
    }

    public byte[] key(long number, byte[] rest) {
        return new Encoder(PREFIX + rest.length)
                .fixed(tag, 1)
                .fixed(number, Long.BYTES)
                .raw(rest)
                .array();
    }

    public boolean holds(byte[] key) {
        return key.length >= PREFIX && key[0] == tag;
    }
}
