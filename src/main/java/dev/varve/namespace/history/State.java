package dev.varve.namespace.history;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An inode as it was from {@link Inode#since} until an ending. A former state is one row, extended attributes included.
 */
public record State(Inode inode, Ending ending) {
    public static State decode(Row row) throws VarveException {
        Decoder in = new Decoder(row.value());
        Ending ending = Ending.decode(row, in);
        Inode inode = Inode.decode(row.number(), in.sized());
        Map<Name, byte[]> xattrs = new TreeMap<>();
        for (int left = in.count(); left > 0; left--) {
            xattrs.put(new Name(in.sized()), in.sized());
        }
        inode.detach(xattrs);
        return new State(inode, ending);
    }

    /** The inode in a row of present inodes or of former ones. */
    public static Inode inodeIn(Row row) throws VarveException {
        return Table.INODE.holds(row.key()) ? Inode.decode(row.number(), row.value()) : decode(row).inode;
    }

    static @Nullable State find(Index index, long inode, long until) throws IOException {
        byte[] key = Table.FORMER_INODE.key(inode, until);
        byte[] value = index.get(key);
        return value == null ? null : decode(new Row(key, value));
    }

    public long from() {
        return inode.since();
    }

    public long until() {
        return ending.moment();
    }

    public boolean isFormer() {
        return until() != Moment.PRESENT;
    }

    byte[] key() {
        return Table.FORMER_INODE.key(inode.number(), until());
    }

    byte[] encode() {
        Map<Name, byte[]> xattrs = requireNonNull(inode.detachedXattrs());
        Encoder out = ending.beginValue().sized(inode.encode()).varint(xattrs.size());
        xattrs.forEach((name, value) -> out.sized(name.bytes()).sized(value));
        return out.toBytes();
    }
}
