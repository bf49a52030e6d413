package dev.varve.dedup.segments;

import dev.varve.VarveException;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.Packs;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/**
 * What the journal says about a pack. A pack file without such a row is debris of a crash.
 *
 * @param length how much of the file counts
 * @param isClosed whether its table was written
 * @param mark in an encrypted volume, the {@link Frame#mark} of its frames; otherwise 0, as also if that is lost
 * @param gone the numbers, ascending, of the segments in it that a collection has freed or found stored later
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and a pack may list 65,536 numbers.
public record PackState(long id, long length, boolean isClosed, long mark, long... gone) {
    /** With no mark, and nothing dropped. */
    public PackState(long id, long length, boolean isClosed) {
        this(id, length, isClosed, 0);
    }

    /** The frames that count. Those of a pack that another history of the volume gave the same name do not. */
    public List<Frame> frames(Packs packs) throws IOException {
        List<Frame> frames = packs.frames(id, length);
        frames.removeIf(frame -> !admits(frame));
        return frames;
    }

    public boolean admits(Frame frame) {
        return mark == 0 || mark == frame.mark();
    }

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
        return (mark == 0 ? out : out.fixed(mark, Long.BYTES)).toBytes();
    }

    public static PackState decode(long id, byte[] value) throws VarveException {
        Decoder in = new Decoder(value);
        long word = in.varint();
        long[] gone = new long[in.count()];
        for (int i = 0; i < gone.length; i++) {
            gone[i] = in.varint() + (i == 0 ? 0 : gone[i - 1]);
        }
        return new PackState(id, word >>> 1, (word & 1) != 0, in.remaining() == 0 ? 0 : in.fixed(Long.BYTES), gone);
    }
}
