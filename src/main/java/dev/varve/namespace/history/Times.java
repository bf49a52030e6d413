package dev.varve.namespace.history;

import dev.varve.VarveException;
import dev.varve.index.Row;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.time.Instant;
import java.util.List;

/**
 * What changes in an inode without making a new version of it: its link count and, for a folder, its times. A folder
 * gets such a row whenever an entry comes or goes, so the row is small.
 */
record Times(long links, Instant modified, Instant accessed, Instant changed) {
    static Times of(Inode inode) {
        return new Times(inode.links(), inode.modified(), inode.accessed(), inode.changed());
    }

    static Times decode(Row row) throws VarveException {
        Decoder in = new Decoder(row.value());
        Ending.decode(row, in);
        return new Times(in.varint(), Inode.decodeTime(in), Inode.decodeTime(in), Inode.decodeTime(in));
    }

    /** A new change time alone is not worth a row, since nothing can restore it. */
    boolean differsFrom(Inode inode) {
        return links != inode.links() || !modified.equals(inode.modified()) || !accessed.equals(inode.accessed());
    }

    void showIn(Inode inode) {
        inode.setLinks(links);
        inode.set(AttributeChange.times(accessed, modified));
        inode.setChanged(changed);
    }

    byte[] encode(Ending ending) {
        Encoder out = ending.beginValue().varint(links);
        for (Instant time : List.of(modified, accessed, changed)) {
            out.signed(time.getEpochSecond()).varint(time.getNano());
        }
        return out.toBytes();
    }
}
