package dev.varve.dedup.read;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.segments.Extent;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** Consecutive stored segments of an object, rebuilt into one buffer and verified together. */
final class Window implements Callable<Window> {
    final long start;
    final long end;
    final FutureTask<Window> loading = new FutureTask<>(this);

    private final ReadContext store;
    /** One segment each. */
    private final List<Extent> extents;

    private final @Nullable IOException[] failures;
    private byte[] bytes = new byte[0];

    Window(ReadContext store, List<Extent> extents) {
        this.store = store;
        this.extents = extents;
        this.start = extents.get(0).start();
        this.end = extents.get(extents.size() - 1).end();
        this.failures = new IOException[extents.size()];
    }

    @Override
    public Window call() {
        bytes = store.buffers().take((int) (end - start));
        int[] offsets = new int[extents.size()];
        int[] lengths = new int[extents.size()];
        List<@Nullable Fingerprint> expected = new ArrayList<>();
        for (int i = 0; i < offsets.length; i++) {
            offsets[i] = (int) (extents.get(i).start() - start);
            lengths[i] = extents.get(i).length();
            try {
                expected.add(store.segments().rebuild(extents.get(i).segment(), lengths[i], bytes, offsets[i]));
            } catch (IOException e) {
                expected.add(null);
            }
        }
        List<SegmentPrint> prints = store.merkle().segments(bytes, offsets, lengths, offsets.length);
        for (int i = 0; i < offsets.length; i++) {
            try {
                if (!prints.get(i).fingerprint().equals(expected.get(i))) {
                    // Alone, the segment is tried afresh, and a failure is explained.
                    store.segments().read(extents.get(i).segment(), lengths[i], bytes, offsets[i]);
                }
            } catch (IOException e) {
                failures[i] = e;
            }
        }
        return this;
    }

    /** Hands over verified bytes from {@code position}: at least one, at most {@code count}. Returns how many. */
    int transfer(long position, long count, ObjectReader.Sink sink) throws IOException {
        Tasks.finish(loading);
        long stop = Math.min(end, position + count);
        for (int i = 0; i < failures.length; i++) {
            IOException failure = failures[i];
            Extent extent = extents.get(i);
            if (failure != null && extent.end() > position) {
                if (extent.start() > position) {
                    stop = Math.min(stop, extent.start());
                } else if (!VarveException.is(failure, Reason.DAMAGED)) {
                    // An outage or a shortage may be over.
                    store.segments().read(extent.segment(), extent.length(), bytes, (int) (extent.start() - start));
                    failures[i] = null;
                } else {
                    throw failure;
                }
            }
        }
        sink.bytes(bytes, (int) (position - start), (int) (stop - position));
        return (int) (stop - position);
    }

    void discard() {
        if (loading.isDone()) {
            store.buffers().give(bytes);
        } else {
            loading.cancel(false);
        }
    }
}
