package dev.varve.dedup.segments;

import dev.varve.VarveException;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.Arrays;
import java.util.List;

/** What the journal says about a pack. A pack file without such a row is debris of a crash. Immutable. */
public final class PackState {
    private final long id;
    private final long length;
    private final boolean closed;
    private final long[] dropped;

    /**
     * Describes a pack.
     *
     * @param length how much of the file counts
     * @param closed whether its table was written
     * @param dropped the numbers, ascending, of the segments in it that a collection has freed or found stored later
     */
    public PackState(long id, long length, boolean closed, long... dropped) {
        this.id = id;
        this.length = length;
        this.closed = closed;
        this.dropped = dropped;
    }

    public long id() {
        return id;
    }

    public long length() {
        return length;
    }

    public boolean isClosed() {
        return closed;
    }

    public boolean isDropped(long segment) {
        return Arrays.binarySearch(dropped, segment) >= 0;
    }

    public List<Long> dropped() {
        return Arrays.stream(dropped).boxed().toList();
    }

    public byte[] key() {
        return Table.PACK.key(id);
    }

    public byte[] encode() {
        Encoder out = new Encoder().varint(length << 1 | (closed ? 1 : 0)).varint(dropped.length);
        for (int i = 0; i < dropped.length; i++) {
            out.varint(dropped[i] - (i == 0 ? 0 : dropped[i - 1]));
        }
        return out.toBytes();
    }

    public static PackState decode(long id, byte[] value) throws VarveException {
        Decoder in = new Decoder(value);
        long word = in.varint();
        long[] dropped = new long[in.count()];
        for (int i = 0; i < dropped.length; i++) {
            dropped[i] = in.varint() + (i == 0 ? 0 : dropped[i - 1]);
        }
        return new PackState(id, word >>> 1, (word & 1) != 0, dropped);
    }
}
