package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A name in a folder. */
public record Entry(Name name, long inode, FileType type) {
    public static byte[] key(long folder, Name name) {
        return Table.ENTRY.key(folder, name.bytes());
    }

    /** The number is stored relative to the folder's, which makes copies of a tree compress well. */
    public static byte[] value(long folder, long inode, FileType type) {
        return new Encoder(8).fixed(type.bits() >> 12, 1).signed(inode - folder).toBytes();
    }

    public static Entry decode(Row row) throws VarveException {
        byte[] name = row.rest();
        if (name.length == 0 || name.length > Name.MAX_LENGTH) {
            throw Decoder.malformed("folder entry");
        }
        return decode(row.number(), new Name(name), new Decoder(row.value()));
    }

    public static @Nullable Entry find(Index index, long folder, Name name) throws IOException {
        byte[] value = index.get(key(folder, name));
        return value == null ? null : decode(folder, name, new Decoder(value));
    }

    /** Reads what {@link #value} wrote, and leaves what may follow it. */
    public static Entry decode(long folder, Name name, Decoder in) throws VarveException {
        FileType type = FileType.ofStored((int) in.fixed(1) << 12);
        return new Entry(name, folder + in.signed(), type);
    }
}
