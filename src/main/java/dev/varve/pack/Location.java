package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/** A stored segment and the place of its body: at {@code offset} in the decompressed frame. */
public record Location(SegmentInfo segment, FrameRef frame, int offset) {
    public byte[] encode() {
        Encoder out =
                new Encoder(80).varint(frame.pack()).varint(frame.offset()).varint(frame.length());
        segment.encode(out.varint(offset));
        return out.toBytes();
    }

    public static Location decode(long number, byte[] bytes) throws VarveException {
        Decoder in = new Decoder(bytes);
        FrameRef frame = new FrameRef(in.varint(), in.varint(), in.upTo(Frame.MAX_STORED));
        int offset = in.upTo(Frame.MAX_BODY);
        return new Location(SegmentInfo.decode(number, in), frame, offset);
    }

    public boolean isAt(Location other) {
        return frame.equals(other.frame) && offset == other.offset;
    }
}
