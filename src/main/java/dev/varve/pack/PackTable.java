package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Framing;
import java.util.ArrayList;
import java.util.List;

/** The table that closes a pack: every frame's directory and hints, then the table's own length for finding it. */
final class PackTable {
    /** "VTAB" */
    static final int TAG = 0x5654_4142;

    static final int TRAILER = 4;

    private PackTable() {}

    /** An envelope, still to be wrapped. */
    static byte[] encode(List<Frame> frames) {
        Encoder out = Framing.envelope(1 << 16).varint(frames.size());
        for (Frame frame : frames) {
            Frame.encodeDirectory(frame.segments(), out.varint(frame.ref().length()));
            for (Hints hints : frame.hints()) {
                hints.encode(out);
            }
        }
        if (frames.get(0).mark() != 0) {
            out.fixed(frames.get(0).mark(), Long.BYTES);
        }
        return out.fixed(out.size() + TRAILER, TRAILER).toBytes();
    }

    static List<Frame> decode(long pack, Decoder in, boolean marked) throws VarveException {
        List<Frame> frames = new ArrayList<>();
        long offset = Framing.HEADER_SIZE;
        int end = in.skip(0) + in.remaining() - TRAILER;
        long mark = marked ? new Decoder(in.array(), end - Long.BYTES, Long.BYTES).fixed(Long.BYTES) : 0;
        for (int left = in.count(); left > 0; left--) {
            FrameRef ref = new FrameRef(pack, offset, in.upTo(Frame.MAX_STORED));
            List<SegmentInfo> segments = Frame.decodeDirectory(in);
            List<Hints> hints = new ArrayList<>(segments.size());
            for (int i = 0; i < segments.size(); i++) {
                hints.add(Hints.decode(in));
            }
            frames.add(new Frame(ref, segments, hints, mark));
            offset += ref.length();
        }
        return frames;
    }
}
