package dev.varve.dedup.unpack;

import dev.varve.VarveException;
import dev.varve.dedup.unpack.Stretches.Place;
import dev.varve.dedup.unpack.Stretches.Point;
import dev.varve.dedup.write.Lane;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.WriteContext;
import dev.varve.storage.Tasks;
import dev.varve.vector.Tokens;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Has stretches proven on the pool, and writes them to the parts in order. For one thread at a time. */
final class StretchWriter implements AutoCloseable {
    private static final int MAX_QUEUED = Runtime.getRuntime().availableProcessors() + 1;

    final PlainWriter text;
    final PlainWriter corrections;
    final PlainWriter points;

    private final WriteContext context;
    private final Semaphore permits;

    /** Each holds a permit. */
    private final Deque<Queued> queue = new ArrayDeque<>();

    /** How much of the file the parts stand for. */
    private long length;

    private boolean afterSpans;

    /** The last bytes of the text, if the last stretch had spans. */
    private byte[] tail = new byte[0];

    /** The stretch that was last read back. */
    private @Nullable Place readPlace;

    private byte[] readBytes = new byte[0];

    private record Queued(Proof proof, FutureTask<Proof.Outcome> outcome) {}

    /** The text so far is the file so far. The caller closes it. */
    StretchWriter(WriteContext context, Lane lane, PlainWriter text) {
        this.context = context;
        this.text = text;
        permits = context.reading().buffers().stretches;
        corrections = new PlainWriter(context, null, lane);
        points = new PlainWriter(context, null, lane);
        length = text.length();
    }

    /** Whether any span has been unpacked. If not, the text is the file. */
    boolean hasSpans() {
        return corrections.length() > 0;
    }

    void add(Proof proof) throws IOException {
        while (!queue.isEmpty()
                && (queue.size() == MAX_QUEUED || queue.element().outcome.isDone())) {
            writeOldest();
        }
        while (!permits.tryAcquire()) {
            if (queue.isEmpty()) {
                write(proof, proof.run());
                return;
            }
            writeOldest();
        }
        queue.add(new Queued(proof, new FutureTask<>(proof::run)));
        context.pool().execute(queue.getLast().outcome);
    }

    void addZeros(long count) throws IOException {
        drain();
        begin(false);
        text.writeZeros(count);
        length += count;
    }

    /** Writes all that was added. */
    void drain() throws IOException {
        while (!queue.isEmpty()) {
            writeOldest();
        }
    }

    /** Reads back bytes that have been written, and returns how many: at least one. */
    int read(long position, byte[] into, int offset, int count) throws IOException {
        if (readPlace == null || !readPlace.holds(position)) {
            Stretches stretches = new Stretches(text::read, corrections::read, points::read, points.length(), end());
            Place place = stretches.find(Point::file, position);
            if (place.isVerbatim()) {
                return text.read(place.inText(position), into, offset, within(place, position, count));
            }
            readBytes = stretches.fetch(place).rebuild(context.reading().merkle());
            readPlace = place;
        }
        int some = within(readPlace, position, count);
        System.arraycopy(readBytes, (int) (position - readPlace.from().file()), into, offset, some);
        return some;
    }

    @Override
    public void close() {
        queue.forEach(queued -> queued.outcome.cancel(false));
        permits.release(queue.size());
        queue.clear();
        corrections.close();
        points.close();
    }

    private static int within(Place place, long position, int count) {
        return (int) Math.min(count, place.to().file() - position);
    }

    private void writeOldest() throws IOException {
        Queued oldest = queue.remove();
        try {
            write(oldest.proof, Tasks.finish(oldest.outcome));
        } finally {
            permits.release();
        }
    }

    private void write(Proof proof, Proof.Outcome first) throws IOException {
        Proof.Outcome outcome = followsTail(first.stretch()) ? first : proof.withoutHistory();
        outcome = isAdmitted(outcome.stretch()) ? outcome : proof.verbatim();
        outcome.left().forEach(stream -> stream.givenUp = true);
        Stretch stretch = outcome.stretch();
        begin(stretch != null);
        if (stretch == null) {
            text.write(proof.file(), 0, proof.file().length);
        } else {
            text.write(stretch.text(), stretch.history(), stretch.text().length - stretch.history());
            corrections.write(stretch.corrections(), 0, stretch.corrections().length);
            tail = Arrays.copyOfRange(
                    stretch.text(), Math.max(0, stretch.text().length - Tokens.WINDOW), stretch.text().length);
        }
        length += proof.file().length;
    }

    /** Whether a reader will find the history that a stretch was proven with. */
    private boolean followsTail(@Nullable Stretch stretch) {
        return stretch == null
                || (stretch.history() <= tail.length
                        && Arrays.equals(
                                stretch.text(),
                                0,
                                stretch.history(),
                                tail,
                                tail.length - stretch.history(),
                                tail.length));
    }

    /** The file's own bytes have been admitted. If there is no room for their text, they are stored as they are. */
    private boolean isAdmitted(@Nullable Stretch stretch) throws IOException {
        try {
            if (stretch != null) {
                context.admission().admit(Math.max(0, stretch.text().length - stretch.length()));
            }
            return true;
        } catch (VarveException refused) {
            return false;
        }
    }

    /** Notes a restart point, unless verbatim bytes follow others. */
    private void begin(boolean withSpans) throws IOException {
        if (length > 0 && (withSpans || afterSpans)) {
            points.write(end().encode(), 0, Stretches.POINT);
        }
        afterSpans = withSpans;
        tail = new byte[0];
    }

    private Point end() {
        return new Point(length, text.length(), corrections.length());
    }
}
