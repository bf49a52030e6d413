package dev.varve.dedup.read;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.segments.Extent;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads a list of segments, a window of them at a time. */
public final class PlainReader implements ObjectReader {
    private static final int MAX_AHEAD = Math.min(16, 6 * Runtime.getRuntime().availableProcessors());
    /** The kernel's own read-ahead delivers sequential reads slightly out of order. */
    private static final int SLACK = 512 << 10;

    /** The reader itself, and the last page of its object, which is part of the object's row. */
    private static final int OWN_BYTES = 1024 + Page.MAX_BYTES;

    /** As many pages as 2 GiB of content have. */
    private static final int MAX_VISITED = 128;

    private final ReadContext store;
    private final Page.Source pages;
    private final long length;
    private final Runnable onClose;
    /** Windows read ahead, in order; each holds a permit. */
    private final Deque<Window> ahead = new ArrayDeque<>();

    /** Pages by where they start. */
    private final NavigableMap<Long, Page> visited = new TreeMap<>();

    private @Nullable Window current;
    private @Nullable Window previous;
    private boolean holdsCurrent;
    private Page page = new Page(List.of());
    private long expected;
    private long streak;
    private boolean closed;

    public PlainReader(ReadContext store, Page.Source pages, long length, Runnable onClose) {
        this.store = store;
        this.pages = pages;
        this.length = length;
        this.onClose = onClose;
    }

    public static PlainReader of(ReadContext store, PlainObject object) {
        return new PlainReader(
                store,
                offset -> store.objects().page(object, offset),
                object.length(),
                store.roots().pin(object));
    }

    @Override
    public long length() {
        return length;
    }

    @Override
    public synchronized long transfer(long position, long count, Sink sink) throws IOException {
        if (closed) {
            throw new VarveException(Reason.CLOSED, "the reader is closed");
        }
        long total = Math.max(0, Math.min(count, length - position));
        streak = Math.abs(position - expected) <= SLACK ? streak + total : total;
        expected = position + total;
        for (long at = position; at < expected; ) {
            Extent extent = extentAt(at);
            if (extent.isZeros()) {
                long zeros = Math.min(expected, extent.end()) - at;
                sink.zeros(zeros);
                at += zeros;
            } else {
                at += windowAt(at).transfer(at, expected - at, sink);
            }
        }
        if (expected == length && current != null && current.end - current.start > Segmenter.MAX_LENGTH) {
            dropWindows();
        }
        return total;
    }

    @Override
    public long segmentEnd(long position) throws IOException {
        Extent extent = extentAt(position);
        return position - (position - extent.start()) % extent.length() + extent.length();
    }

    public synchronized Extent extentAt(long position) throws IOException {
        if (!page.holds(position)) {
            page = pageAt(position);
        }
        return page.at(position);
    }

    @Override
    public synchronized long weight() {
        return OWN_BYTES
                + (1L + visited.size()) * Page.MAX_BYTES
                + (current == null || holdsCurrent ? 0 : current.end - current.start);
    }

    @Override
    public synchronized void shed() {
        dropWindows();
        visited.clear();
        page = new Page(List.of());
        streak = 0;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            dropWindows();
            onClose.run();
        }
    }

    /** A page that is jumped to is kept, since finding it in the index takes a fifth of a random read. */
    private Page pageAt(long position) throws IOException {
        Map.Entry<Long, Page> known = visited.floorEntry(position);
        if (known != null && known.getValue().holds(position)) {
            return known.getValue();
        }
        Page found = pages.at(position);
        if (streak <= Segmenter.MAX_LENGTH
                && visited.size() < MAX_VISITED
                && !page.extents().isEmpty()) {
            visited.put(found.extents().get(0).start(), found);
        }
        return found;
    }

    private Window windowAt(long position) throws IOException {
        if (holds(current, position)) {
            return requireNonNull(current);
        }
        if (holds(previous, position)) {
            return requireNonNull(previous);
        }
        while (!ahead.isEmpty() && !holds(ahead.getFirst(), position)) {
            ahead.remove().discard();
            store.buffers().ahead.release();
        }
        // A large window needs a permit, which it keeps while it is current, so idle readers pin little memory.
        boolean sequential = streak > Segmenter.MAX_LENGTH;
        boolean large = !ahead.isEmpty() || (sequential && store.buffers().ahead.tryAcquire());
        Window window = ahead.isEmpty() ? plan(page, position, large ? Buffers.SIZE : 0) : ahead.remove();
        makeCurrent(window, large);
        if (sequential) {
            readAhead(ahead.isEmpty() ? window.end : ahead.getLast().end);
        }
        return window;
    }

    /** The window before is kept, for reads that come slightly late, only as long as it has a permit. */
    private void makeCurrent(Window window, boolean withPermit) {
        if (previous != null) {
            previous.discard();
            store.buffers().ahead.release();
        }
        if (current != null && !holdsCurrent) {
            current.discard();
        }
        previous = holdsCurrent ? current : null;
        current = window;
        holdsCurrent = withPermit;
    }

    private void readAhead(long from) {
        long position = from;
        Page next = page;
        try {
            while (position < length && ahead.size() < Math.min(MAX_AHEAD, 1 + streak / Buffers.SIZE)) {
                next = next.holds(position) ? next : pages.at(position);
                if (next.at(position).isZeros()) {
                    position = next.at(position).end();
                } else if (store.buffers().ahead.tryAcquire()) {
                    ahead.add(plan(next, position, Buffers.SIZE));
                    store.pool().execute(ahead.getLast().loading);
                    position = ahead.getLast().end;
                } else {
                    return;
                }
            }
        } catch (IOException e) {
            // A lost page is reported when it is really read.
        }
    }

    /** The segment at a position, and those after it in the same page that fit in {@code size} and are not zeros. */
    private Window plan(Page within, long position, int size) {
        List<Extent> segments = new ArrayList<>();
        Extent first = within.at(position);
        long start = position - (position - first.start()) % first.length();
        for (long at = start; within.holds(at) && at < length; ) {
            Extent extent = within.at(at);
            if (at > start && (extent.isZeros() || at + extent.length() - start > size)) {
                break;
            }
            segments.add(new Extent(extent.segment(), at, extent.length(), 1));
            at += extent.length();
        }
        return new Window(store, segments);
    }

    private void dropWindows() {
        store.buffers().ahead.release(ahead.size() + (holdsCurrent ? 1 : 0) + (previous != null ? 1 : 0));
        holdsCurrent = false;
        while (!ahead.isEmpty()) {
            ahead.remove().discard();
        }
        for (Window window : Arrays.asList(current, previous)) {
            if (window != null) {
                window.discard();
            }
        }
        current = null;
        previous = null;
    }

    private static boolean holds(@Nullable Window window, long position) {
        return window != null && position >= window.start && position < window.end;
    }
}
