package dev.varve.dedup.write;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.Piece;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The stages of one object's way into the store after it is cut: fingerprints on the pool, then resolution, in order,
 * in the stream's {@link Lane}. The first few batches are kept back, so that a small object is looked up whole.
 *
 * <p>One thread at a time calls it. After a failure in any stage, every call fails.
 */
final class Ingest {
    private static final int MAX_HELD = 8;

    private final WriteContext context;
    private final ReadContext store;
    private final Lane lane;
    private final Deque<Batch> held = new ArrayDeque<>();
    private boolean streaming;
    private volatile @Nullable IOException failure;
    private volatile boolean closed;
    private volatile boolean finished;
    private final AtomicLong stored = new AtomicLong();

    // These belong to the lane while it has a batch, and otherwise to the caller.
    private final ObjectBuilder builder;
    private final ObjectHasher hasher = new ObjectHasher();

    Ingest(WriteContext context, Lane lane) {
        this.context = context;
        this.lane = lane;
        store = context.reading();
        builder = new ObjectBuilder(context);
        store.roots().add(builder);
    }

    /** Takes over a batch and its buffer. */
    void add(Batch batch) throws IOException {
        check();
        if (lane.isBackedUp()) {
            // This thread would only wait, and it has the bytes in its cache.
            batch.pieces.run();
        } else {
            context.pool().execute(batch.pieces);
        }
        boolean tight = context.admission().isTight();
        if (!streaming
                && !tight
                && held.size() < MAX_HELD
                && store.buffers().held.tryAcquire()) {
            held.add(batch);
        } else {
            release();
            lane.submit(() -> resolve(batch));
        }
        if (tight) {
            await();
        }
    }

    /** Appends a segment that needs no resolving: {@code fresh} zeros, or one taken over from an original. */
    void addKnown(Extent extent, long repeat, boolean fresh) throws IOException {
        drain();
        hasher.add(store.segments().fingerprint(extent), repeat);
        builder.addKnown(extent, repeat);
        savings().addZeros(fresh ? extent.length() * repeat : 0);
    }

    /** Waits until all batches are resolved. */
    void drain() throws IOException {
        release();
        await();
    }

    /** Waits for the batches that are queued, leaving those that are kept back. */
    void await() throws IOException {
        lane.await();
        check();
    }

    ObjectHasher hasherSoFar() throws IOException {
        drain();
        return hasher.copy();
    }

    /** The page of the list that holds an offset; drain first. */
    Page page(long offset) throws IOException {
        return builder.page(offset);
    }

    /** Stores all so far, with the uncut {@code tail} if any, as a provisional object. */
    PlainObject snapshot(@Nullable Batch tail) throws IOException {
        drain();
        Piece piece = tail == null ? null : Tasks.finish(tail.pieces).get(0);
        ObjectHasher whole = hasher.copy();
        if (piece != null) {
            whole.add(piece.fingerprint(), 1);
        }
        return builder.snapshot(whole.fingerprint(), piece);
    }

    /** Ends the object with its last segments, on the calling thread. */
    PlainObject finish(Batch last) throws IOException {
        List<List<Piece>> batches = new ArrayList<>();
        for (Batch batch : held) {
            batches.add(Tasks.finish(batch.pieces));
        }
        batches.add(Tasks.finish(last.pieces));
        await();
        batches.forEach(this::hash);
        ObjectTable.Lookup found = store.objects().lookUp(hasher.fingerprint());
        PlainObject object = streaming ? null : builder.share(found);
        if (object == null) {
            for (List<Piece> pieces : batches) {
                build(pieces);
            }
            object = builder.finish(found);
        }
        finished = true;
        dropHeld();
        return object;
    }

    Savings savings() {
        return builder.savings();
    }

    /** Notes that no file is to have the finished object. */
    void abandon() {
        finished = false;
    }

    /** Gives up what has not been resolved. What was stored is garbage, unless it was finished. */
    void close() {
        closed = true;
        dropHeld();
        settleStored();
        store.roots().remove(builder);
    }

    private void settleStored() {
        long bytes = stored.getAndSet(0);
        context.index()
                .apply(new Change()
                        .add(Counter.UNFINISHED_BYTES, -bytes)
                        .add(Counter.DROPPED_BYTES, finished ? 0 : bytes));
    }

    private void hash(List<Piece> pieces) {
        pieces.forEach(piece -> hasher.add(piece.fingerprint(), 1));
    }

    private void build(List<Piece> pieces) throws IOException {
        stored.addAndGet(builder.add(pieces));
        if (closed) {
            settleStored();
        }
    }

    private void release() {
        streaming = true;
        while (!held.isEmpty()) {
            Batch batch = held.remove();
            lane.submit(() -> resolve(batch));
            store.buffers().held.release();
        }
    }

    private void dropHeld() {
        store.buffers().held.release(held.size());
        for (Batch batch : held) {
            if (batch.pieces.isDone()) {
                store.buffers().give(batch.data);
            }
        }
        held.clear();
    }

    private void resolve(Batch batch) {
        try {
            List<Piece> pieces = Tasks.finish(batch.pieces);
            check();
            hash(pieces);
            build(pieces);
            store.buffers().give(batch.data);
        } catch (IOException e) {
            failure = e;
        } catch (RuntimeException | Error e) {
            // Anything that skips a batch must spoil the whole object.
            failure = new IOException("internal error: " + e, e);
        }
    }

    private void check() throws IOException {
        IOException failed = closed ? new VarveException(Reason.CLOSED, "the writer is closed") : failure;
        if (failed != null) {
            throw Failures.again(failed);
        }
    }
}
