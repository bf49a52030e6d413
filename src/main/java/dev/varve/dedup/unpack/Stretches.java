package dev.varve.dedup.unpack;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.vector.Tokens;
import java.io.IOException;
import java.util.function.ToLongFunction;

/** Finds and fetches the stretches of an object, be it stored or still being written. For one thread at a time. */
final class Stretches {
    /** The bytes of a restart point. */
    static final int POINT = 3 * Long.BYTES;

    private final Source text;
    private final Source corrections;
    private final Source points;
    private final Point end;
    private final long last;

    /** Reads from a part. */
    interface Source {
        int read(long position, byte[] into, int offset, int count) throws IOException;
    }

    /** Offsets in the file and in two parts that belong together. */
    record Point(long file, long text, long corrections) {
        static final Point FIRST = new Point(0, 0, 0);

        byte[] encode() {
            return new Encoder()
                    .fixed(file, Long.BYTES)
                    .fixed(text, Long.BYTES)
                    .fixed(corrections, Long.BYTES)
                    .toBytes();
        }
    }

    /** Where a stretch lies. */
    record Place(long number, Point from, Point to) {
        /** Whether it has no spans, so that its text is the file's bytes. It may then be of any length. */
        boolean isVerbatim() {
            return from.corrections == to.corrections;
        }

        boolean holds(long position) {
            return position >= from.file && position < to.file;
        }

        /** Where a verbatim stretch has a byte of the file in the text. */
        long inText(long position) {
            return from.text + position - from.file;
        }
    }

    Stretches(Source text, Source corrections, Source points, long pointBytes, Point end) {
        this.text = text;
        this.corrections = corrections;
        this.points = points;
        this.end = end;
        last = pointBytes / POINT;
    }

    Point end() {
        return end;
    }

    /** The last stretch that starts at or before an offset, in the file or in one of the parts. */
    Place find(ToLongFunction<Point> side, long offset) throws IOException {
        long low = 0;
        long high = last;
        while (low < high) {
            long middle = (low + high + 1) / 2;
            if (side.applyAsLong(point(middle)) <= offset) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return place(low, point(low));
    }

    /** The stretch after one that is not the last. */
    Place after(Place place) throws IOException {
        return place(place.number + 1, place.to);
    }

    /** For a stretch that is not verbatim. */
    Fingerprint digest(Place place) throws IOException {
        return Fingerprint.of(read(corrections, place.from.corrections, Fingerprint.SIZE));
    }

    /** For a stretch that is not verbatim. */
    Stretch fetch(Place place) throws IOException {
        byte[] code = read(corrections, place.from.corrections, place.to.corrections - place.from.corrections);
        Decoder in = new Decoder(code);
        in.skip(Fingerprint.SIZE);
        int history = in.upTo((int) Math.min(Tokens.WINDOW, place.from.text));
        byte[] bytes = read(text, place.from.text - history, history + place.to.text - place.from.text);
        return new Stretch(bytes, history, code, (int) (place.to.file - place.from.file));
    }

    private Place place(long number, Point from) throws IOException {
        Point to = point(number + 1);
        Place place = new Place(number, from, to);
        long length = to.file - from.file;
        long texts = to.text - from.text;
        long codes = to.corrections - from.corrections;
        boolean ordered = (from.text | from.corrections | texts | codes) >= 0 && length > 0 && to.text <= end.text;
        if (!ordered
                || (place.isVerbatim()
                        ? texts != length
                        : Math.max(length, Math.max(texts, codes)) > Stretch.MAX_BYTES)) {
            throw Decoder.malformed("restart point");
        }
        return place;
    }

    private Point point(long number) throws IOException {
        if (number == 0 || number > last) {
            return number == 0 ? Point.FIRST : end;
        }
        Decoder in = new Decoder(read(points, (number - 1) * POINT, POINT));
        return new Point(in.fixed(Long.BYTES), in.fixed(Long.BYTES), in.fixed(Long.BYTES));
    }

    private static byte[] read(Source part, long position, long count) throws IOException {
        byte[] bytes = new byte[(int) count];
        if (part.read(position, bytes, 0, bytes.length) < count) {
            throw Decoder.malformed("restart point");
        }
        return bytes;
    }
}
