package dev.varve.namespace.history;

import dev.varve.VarveException;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A name in a folder, present or former, with the time for which it led to one inode. */
public record Naming(long folder, Entry entry, long from, Ending ending) {
    /** What follows the name in a former entry's key: a zero byte, so that names keep their order, and the moment. */
    private static final int SUFFIX = 1 + Long.BYTES;

    /** Stands for a folder at all times and under any name, such as the root. */
    public static Naming always(long folder) {
        return new Naming(0, new Entry(new Name(new byte[] {'/'}), folder, FileType.FOLDER), 0, Ending.NONE);
    }

    /** From a row of present entries or of former ones. */
    public static Naming decode(Row row) throws VarveException {
        Decoder in = new Decoder(row.value());
        boolean former = Table.FORMER_ENTRY.holds(row.key());
        Ending ending = former ? Ending.decode(row, in) : Ending.NONE;
        int end = row.key().length - (former ? SUFFIX : 0);
        if (end <= Table.PREFIX || end > Table.PREFIX + Name.MAX_LENGTH) {
            throw Decoder.malformed("folder entry");
        }
        Entry entry = Entry.decode(row.number(), new Name(Arrays.copyOfRange(row.key(), Table.PREFIX, end)), in);
        return new Naming(row.number(), entry, in.remaining() == 0 ? 0 : in.varint(), ending);
    }

    static @Nullable Naming present(Index index, long folder, Name name) throws IOException {
        byte[] key = Entry.key(folder, name);
        byte[] value = index.get(key);
        return value == null ? null : decode(new Row(key, value));
    }

    /** What the keys of all former entries of one name start with. */
    static byte[] prefix(long folder, Name name) {
        return Table.FORMER_ENTRY.key(folder, Arrays.copyOf(name.bytes(), name.bytes().length + 1));
    }

    static byte[] key(long folder, Name name, long until) {
        return new Encoder().raw(prefix(folder, name)).fixed(until, Long.BYTES).toBytes();
    }

    public long until() {
        return ending.moment();
    }

    public boolean isFormer() {
        return until() != Moment.PRESENT;
    }

    boolean holdsAt(long moment) {
        return from <= moment && moment < until();
    }

    /** This and {@link #encode} are for a former entry. */
    public byte[] key() {
        return key(folder, entry.name(), until());
    }

    byte[] encode() {
        return ending.beginValue()
                .raw(Entry.value(folder, entry.inode(), entry.type()))
                .varint(from)
                .toBytes();
    }
}
