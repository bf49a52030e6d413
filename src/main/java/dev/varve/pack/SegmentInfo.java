package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.List;

/**
 * What a frame's directory, a pack's table and the index say about a stored segment.
 *
 * @param number the segment's stable id, from 1; it is never given to other content
 * @param bodyLength the size of its recipe and own bytes before compression
 * @param sources the segments that its recipe copies from
 * @param partial whether its recipe has lost runs
 */
public record SegmentInfo(
        long number, Fingerprint fingerprint, int length, int bodyLength, List<Long> sources, boolean partial) {

    /** Writes all but the number. */
    void encode(Encoder out) {
        out.varint((long) sources.size() << 1 | (partial ? 1 : 0))
                .varint(length)
                .varint(bodyLength);
        long previous = number;
        for (long source : sources) {
            out.signed(source - previous);
            previous = source;
        }
        out.raw(fingerprint.toBytes());
    }

    static SegmentInfo decode(long number, Decoder in) throws VarveException {
        int word = in.upTo(2 * Recipe.MAX_SOURCES + 1);
        int length = in.upTo(Segmenter.MAX_LENGTH);
        int bodyLength = in.upTo(Frame.MAX_BODY);
        List<Long> sources = new ArrayList<>(word >> 1);
        long previous = number;
        for (int i = 0; i < word >> 1; i++) {
            previous += in.signed();
            if (previous <= 0 || previous == number) {
                throw Decoder.malformed("segment: source");
            }
            sources.add(previous);
        }
        if (number <= 0 || length == 0) {
            throw Decoder.malformed("segment");
        }
        Fingerprint fingerprint = Fingerprint.of(in.array(), in.skip(Fingerprint.SIZE));
        return new SegmentInfo(number, fingerprint, length, bodyLength, sources, (word & 1) != 0);
    }
}
