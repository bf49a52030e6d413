package dev.varve.dedup.unpack;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.PlainReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.unpack.Stretches.Place;
import dev.varve.dedup.unpack.Stretches.Point;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Reads an {@link UnpackedObject}. A stretch with spans is rebuilt and verified whole before any of it is handed over.
 * For sequential reads, the stretches that follow are rebuilt on the pool meanwhile.
 */
public final class UnpackedReader implements ObjectReader {
    private static final int MAX_AHEAD = Runtime.getRuntime().availableProcessors() + 1;

    final Stretches stretches;

    private final ReadContext store;
    private final UnpackedObject object;
    private final PlainReader text;
    private final PlainReader rest;
    private final List<PlainReader> parts;
    private final Runnable unpin;

    /** In order; each holds a permit. */
    private final Deque<Ahead> ahead = new ArrayDeque<>();

    private @Nullable Rebuilt current;

    /** Kept because the kernel's own read-ahead delivers sequential reads slightly out of order. */
    private @Nullable Rebuilt previous;

    /** How many stretches have been read in a row. */
    private int streak;

    private long lastNumber = -2;
    private boolean closed;

    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    private record Rebuilt(Place place, byte[] bytes) {}

    private record Ahead(Place place, FutureTask<byte[]> bytes) {}

    public UnpackedReader(ReadContext store, UnpackedObject object) {
        this.store = store;
        this.object = object;
        unpin = store.roots().pin(object);
        text = PlainReader.of(store, object.lists().text());
        rest = PlainReader.of(store, object.lists().rest());
        PlainReader corrections = PlainReader.of(store, object.lists().corrections());
        PlainReader points = PlainReader.of(store, object.lists().points());
        parts = List.of(text, corrections, points, rest);
        Point end = new Point(object.restStart(), text.length(), corrections.length());
        stretches = new Stretches(text::read, corrections::read, points::read, points.length(), end);
    }

    @Override
    public long length() {
        return object.length();
    }

    @Override
    public synchronized long transfer(long position, long count, Sink sink) throws IOException {
        if (closed) {
            throw new VarveException(Reason.CLOSED, "the reader is closed");
        }
        long total = Math.max(0, Math.min(count, length() - position));
        long end = Math.min(position + total, object.restStart());
        long at = position;
        while (at < end) {
            Rebuilt known = holds(current, at) ? current : holds(previous, at) ? previous : null;
            Place place = known != null ? known.place : placeOf(at);
            long some = Math.min(end, place.to().file()) - at;
            if (place.isVerbatim()) {
                enter(place);
                text.transfer(place.inText(at), some, sink);
            } else {
                byte[] bytes = known != null ? known.bytes : rebuild(place, end);
                sink.bytes(bytes, (int) (at - place.from().file()), (int) some);
            }
            at += some;
        }
        rest.transfer(Math.max(0, at - object.restStart()), position + total - at, sink);
        return total;
    }

    @Override
    public synchronized long segmentEnd(long position) throws IOException {
        if (position >= object.restStart()) {
            return object.restStart() + rest.segmentEnd(position - object.restStart());
        }
        Place place = placeOf(position);
        if (!place.isVerbatim()) {
            return place.to().file();
        }
        long inText = place.inText(position);
        return Math.min(place.to().file(), position + text.segmentEnd(inText) - inText);
    }

    /** Which bytes of the file need which of a part's. Where the restart points are damaged, that is all of them. */
    public StoredObject.Placement placement(StoredObject.Part part) {
        return part.equals(object.parts().get(3)) ? part : new PartPlacement(object, stretches, part);
    }

    @Override
    public synchronized long weight() {
        long weight = parts.stream().mapToLong(PlainReader::weight).sum();
        return weight + (current == null ? 0 : current.bytes.length) + (previous == null ? 0 : previous.bytes.length);
    }

    @Override
    public synchronized void shed() {
        parts.forEach(PlainReader::shed);
        dropAhead(Long.MAX_VALUE);
        current = null;
        previous = null;
        streak = 0;
    }

    @Override
    public synchronized void close() {
        shed();
        closed = true;
        parts.forEach(PlainReader::close);
        unpin.run();
    }

    private static boolean holds(@Nullable Rebuilt rebuilt, long position) {
        return rebuilt != null && rebuilt.place.holds(position);
    }

    private Place placeOf(long position) throws IOException {
        return !ahead.isEmpty() && ahead.element().place.holds(position)
                ? ahead.element().place
                : stretches.find(Point::file, position);
    }

    /** Notes that reading has come to a stretch. */
    private void enter(Place place) {
        if (place.number() == lastNumber + 1) {
            streak++;
        } else if (place.number() != lastNumber && place.number() != lastNumber - 1) {
            streak = 0;
        }
        lastNumber = place.number();
    }

    private byte[] rebuild(Place place, long readEnd) throws IOException {
        enter(place);
        dropAhead(streak == 0 ? Long.MAX_VALUE : place.number());
        byte[] bytes;
        if (!ahead.isEmpty() && ahead.element().place.equals(place)) {
            FutureTask<byte[]> task = ahead.remove().bytes;
            try {
                readAhead(place, readEnd);
                bytes = Tasks.finish(task);
            } finally {
                store.buffers().stretches.release();
            }
        } else {
            store.buffers().repacking.acquireUninterruptibly();
            try {
                Stretch stretch = stretches.fetch(place);
                readAhead(place, readEnd);
                bytes = stretch.rebuild(store.merkle());
            } finally {
                store.buffers().repacking.release();
            }
        }
        previous = streak > 0 ? current : null;
        current = new Rebuilt(place, bytes);
        return bytes;
    }

    /** Starts on what the present read needs too, and on more if reading is sequential. Damage there is reported later. */
    private void readAhead(Place from, long readEnd) throws IOException {
        Failures.isUndamaged(() -> {
            Place place = ahead.isEmpty() ? from : ahead.getLast().place;
            while (ahead.size() < MAX_AHEAD
                    && place.to().file() < (ahead.size() < 2 * streak - 1 ? object.restStart() : readEnd)) {
                place = stretches.after(place);
                if (place.isVerbatim() || !start(place)) {
                    return;
                }
            }
        });
    }

    private boolean start(Place place) throws IOException {
        if (!store.buffers().stretches.tryAcquire()) {
            return false;
        }
        int before = ahead.size();
        try {
            Stretch stretch = stretches.fetch(place);
            ahead.add(new Ahead(place, new FutureTask<>(() -> stretch.rebuild(store.merkle()))));
            store.pool().execute(ahead.getLast().bytes);
            return true;
        } finally {
            store.buffers().stretches.release(ahead.size() > before ? 0 : 1);
        }
    }

    /** Gives up the stretches ahead whose numbers are below this one. */
    private void dropAhead(long number) {
        while (!ahead.isEmpty() && ahead.element().place.number() < number) {
            ahead.remove().bytes.cancel(false);
            store.buffers().stretches.release();
        }
    }
}
