package dev.varve.dedup.segments;

import dev.varve.VarveException;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.Arrays;
import java.util.List;

/**
 * What the journal says about a pack. A pack file without such a row is debris of a crash.
 *
 * @param length how much of the file counts
 * @param isClosed whether its table was written
 * @param gone the numbers, ascending, of the segments in it that a collection has freed or found stored later
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and a pack may list 65,536 numbers.
public record PackState(long id, long length, boolean isClosed, long... gone) {
    public boolean isDropped(long segment) {
        return Arrays.binarySearch(gone, segment) >= 0;
    }

    public List<Long> dropped() {
        return Arrays.stream(gone).boxed().toList();
    }

    public byte[] key() {
        return Table.PACK.key(id);
    }

    public byte[] encode() {
        Encoder out = new Encoder().varint(length << 1 | (isClosed ? 1 : 0)).varint(gone.length);
        for (int i = 0; i < gone.length; i++) {
            out.varint(gone[i] - (i == 0 ? 0 : gone[i - 1]));
        }
        return out.toBytes();
    }

    public static PackState decode(long id, byte[] value) throws VarveException {
        Decoder in = new Decoder(value);
        long word = in.varint();
        long[] gone = new long[in.count()];
        for (int i = 0; i < gone.length; i++) {
            gone[i] = in.varint() + (i == 0 ? 0 : gone[i - 1]);
        }
        return new PackState(id, word >>> 1, (word & 1) != 0, gone);
    }
}
