package dev.varve.namespace.ledger;

import dev.varve.VarveException;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * What some entries add up to. A file counts once for each of its names.
 *
 * @param dataBytes the bytes outside segments of zeros
 * @param linked the names of files that have several
 */
public record Totals(long entries, long bytes, long dataBytes, long linked) {
    public static final Totals NONE = new Totals(0, 0, 0, 0);

    /** One name of an inode, without what lies beneath it. */
    public static Totals of(Inode inode) {
        return new Totals(1, inode.fileSize(), inode.dataBytes(), inode.home() == Ledger.SEVERAL ? 1 : 0);
    }

    public Totals plus(Totals other) {
        return new Totals(
                entries + other.entries, bytes + other.bytes, dataBytes + other.dataBytes, linked + other.linked);
    }

    Totals times(long factor) {
        return new Totals(entries * factor, bytes * factor, dataBytes * factor, linked * factor);
    }

    Encoder encode(Encoder out) {
        return out.signed(entries).signed(bytes).signed(bytes - dataBytes).signed(linked);
    }

    static Totals decode(Decoder in) throws VarveException {
        long entries = in.signed();
        long bytes = in.signed();
        return new Totals(entries, bytes, bytes - in.signed(), in.signed());
    }
}
