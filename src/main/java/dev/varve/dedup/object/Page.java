package dev.varve.dedup.object;

import dev.varve.VarveException;
import dev.varve.dedup.segments.Extent;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A stretch of an object's segment list. Pages are keyed by where they end, so a seek takes one index look-up. */
public record Page(List<Extent> extents) {
    static final int MAX_EXTENTS = 256;

    /** What a full page takes on the heap. */
    public static final int MAX_BYTES = 48 * MAX_EXTENTS;

    private static final int REPEATED = 1;
    private static final int ZEROS = 2;

    /** Finds the page of a list that holds an offset. */
    public interface Source {
        Page at(long offset) throws IOException;
    }

    /** Visits the extents of a list's pages, from the page that holds {@code from} on. */
    public static void forEachExtent(Source pages, long from, long end, Cursor.Visitor<Extent> visitor)
            throws IOException {
        for (long position = from; position < end; ) {
            Page page = pages.at(position);
            page.forEach(visitor);
            position = page.end();
        }
    }

    /** The extent that holds an offset, which must lie in this page. */
    public Extent at(long offset) {
        int low = 0;
        int high = extents.size() - 1;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (extents.get(middle).end() <= offset) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return extents.get(low);
    }

    public boolean holds(long offset) {
        return !extents.isEmpty() && offset >= extents.get(0).start() && offset < end();
    }

    void forEach(Cursor.Visitor<Extent> visitor) throws IOException {
        for (Extent extent : extents) {
            visitor.visit(extent);
        }
    }

    long start() {
        return extents.isEmpty() ? 0 : extents.get(0).start();
    }

    long end() {
        return extents.isEmpty() ? 0 : extents.get(extents.size() - 1).end();
    }

    Encoder encode(Encoder out) {
        out.varint(start()).varint(extents.size());
        long expected = 0;
        for (Extent extent : extents) {
            long step = extent.isZeros() ? ZEROS : Encoder.zigzag(extent.segment() - expected) << 2;
            out.varint(step | (extent.repeat() > 1 ? REPEATED : 0)).varint(extent.length());
            if (extent.repeat() > 1) {
                out.varint(extent.repeat());
            }
            expected = extent.isZeros() ? expected : extent.segment() + 1;
        }
        return out;
    }

    static Page decode(Decoder in) throws VarveException {
        long position = in.varint();
        List<Extent> extents = new ArrayList<>();
        long expected = 0;
        for (int left = in.upTo(MAX_EXTENTS); left > 0; left--) {
            long word = in.varint();
            long segment = (word & ZEROS) != 0 ? Extent.ZEROS : expected + Decoder.unzigzag(word >>> 2);
            int length = in.upTo(Segmenter.MAX_LENGTH);
            long repeat = (word & REPEATED) != 0 ? in.varint() : 1;
            if (position < 0
                    || segment < 0
                    || length == 0
                    || repeat < 1
                    || repeat > (Long.MAX_VALUE - position) / length) {
                throw Decoder.malformed("segment list");
            }
            Extent extent = new Extent(segment, position, length, repeat);
            extents.add(extent);
            position = extent.end();
            expected = extent.isZeros() ? expected : segment + 1;
        }
        return new Page(extents);
    }
}
