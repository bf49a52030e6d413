package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/** A stored segment and the place of its body: at {@code offset} in the {@code frameBodies} decompressed bytes. */
public record Location(SegmentInfo segment, FrameRef frame, int frameBodies, int offset) {
    public byte[] encode() {
        Encoder out =
                new Encoder(80).varint(frame.pack()).varint(frame.offset()).varint(frame.length());
        segment.encode(out.varint(frameBodies).varint(offset));
        return out.toBytes();
    }

    public static Location decode(long number, byte[] bytes) throws VarveException {
        Decoder in = new Decoder(bytes);
        FrameRef frame = new FrameRef(in.varint(), in.varint(), in.upTo(Frame.MAX_STORED));
        int frameBodies = in.upTo(Frame.MAX_BODY);
        int offset = in.upTo(Frame.MAX_BODY);
        return new Location(SegmentInfo.decode(number, in), frame, frameBodies, offset);
    }

    /** The segment's share of its frame as stored. */
    public double storedBytes() {
        return (double) frame.length() * segment.bodyLength() / Math.max(1, frameBodies);
    }

    public boolean isAt(Location other) {
        return frame.equals(other.frame) && offset == other.offset;
    }
}
