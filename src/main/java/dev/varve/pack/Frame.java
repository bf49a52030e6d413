package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.List;

/**
 * A frame as a pack's table lists it. The frame itself starts with the same directory of segments, so that a pack
 * without a table can still be read; their bodies follow, compressed together.
 *
 * @param hints one for each segment, or none if the frame was found by scanning
 * @param mark 0, or in an encrypted volume a random number that the frame's writer drew. Pack ids and segment numbers
 *     repeat after a volume is copied or rolled back, so only this ties a frame to the journal.
 */
public record Frame(FrameRef ref, List<SegmentInfo> segments, List<Hints> hints, long mark) {
    /** "VFRM" */
    static final int TAG = 0x5646_524d;

    static final int MAX_BODY = 4 << 20;
    static final int MAX_STORED = 5 << 20;

    public List<Location> locations() {
        List<Location> locations = new ArrayList<>(segments.size());
        int bodies = bodyLength();
        int offset = 0;
        for (SegmentInfo segment : segments) {
            locations.add(new Location(segment, ref, bodies, offset));
            offset += segment.bodyLength();
        }
        return locations;
    }

    /** The size of all bodies before compression. */
    public int bodyLength() {
        int total = 0;
        for (SegmentInfo segment : segments) {
            total += segment.bodyLength();
        }
        return total;
    }

    static void encodeDirectory(List<SegmentInfo> segments, Encoder out) {
        out.varint(segments.size());
        long previous = 0;
        for (SegmentInfo segment : segments) {
            segment.encode(out.signed(segment.number() - previous));
            previous = segment.number();
        }
    }

    static List<SegmentInfo> decodeDirectory(Decoder in) throws VarveException {
        List<SegmentInfo> segments = new ArrayList<>();
        long number = 0;
        long total = 0;
        for (int left = in.count(); left > 0; left--) {
            number += in.signed();
            SegmentInfo segment = SegmentInfo.decode(number, in);
            total += segment.bodyLength();
            segments.add(segment);
        }
        if (total > MAX_BODY) {
            throw Decoder.malformed("frame: too large");
        }
        return segments;
    }
}
