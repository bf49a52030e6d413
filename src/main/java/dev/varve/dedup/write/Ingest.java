package dev.varve.dedup.write;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.SegmentList;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.Piece;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.fingerprint.Fingerprint;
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
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The stages of one object's way into the store after it is cut: fingerprints on the pool, then resolution, in order,
 * on the store's resolver thread. The first few batches are kept back, so that a small object is looked up whole.
 *
 * <p>One thread at a time calls it. After a failure in any stage, every call fails.
 */
final class Ingest implements Roots.Writer {
    private static final int MAX_HELD = 8;

    private final WriteContext context;
    private final ReadContext store;
    private final StoreLock lock;
    private final Deque<Batch> held = new ArrayDeque<>();
    private boolean streaming;
    private @Nullable Future<?> lastQueued;
    private volatile @Nullable IOException failure;
    private volatile boolean closed;
    private volatile boolean finished;
    private final AtomicLong stored = new AtomicLong();

    // A collection reads these too, so they change only under the store's lock.
    private final SegmentList list;
    private final ObjectHasher hasher = new ObjectHasher();
    private final Trail trail = new Trail();
    private final Savings savings = new Savings();
    private @Nullable StoredObject result;
    private Roots.@Nullable Visitor lastVisitor;
    private long visited;

    Ingest(WriteContext context) {
        this.context = context;
        store = context.reading();
        lock = store.segments().lock();
        list = new SegmentList(store.objects());
    }

    /** Takes over a batch and its buffer. */
    void add(Batch batch) throws IOException {
        check();
        store.pool().execute(batch.pieces);
        boolean tight = context.admission().isTight();
        if (!streaming
                && !tight
                && held.size() < MAX_HELD
                && store.buffers().held.tryAcquire()) {
            held.add(batch);
        } else {
            release();
            queue(batch);
        }
        if (tight) {
            await();
        }
    }

    /** Appends a segment that needs no resolving: {@code fresh} zeros, or one taken over from an original. */
    void addKnown(Extent extent, long repeat, boolean fresh) throws IOException {
        drain();
        lock.locked(() -> {
            hasher.add(store.segments().fingerprint(extent), repeat);
            list.add(extent.segment(), extent.length(), repeat);
            savings.addZeros(fresh ? extent.length() * repeat : 0);
            return true;
        });
    }

    /** Waits until all batches are resolved. */
    void drain() throws IOException {
        release();
        await();
    }

    /** Waits for the batches that are queued, leaving those that are kept back. */
    void await() throws IOException {
        if (lastQueued != null) {
            Tasks.await(lastQueued);
            lastQueued = null;
        }
        check();
    }

    /** The page of the list that holds an offset; drain first. */
    Page page(long offset) throws IOException {
        return lock.locked(() -> list.page(offset));
    }

    /** Stores all so far, with the uncut {@code tail} if any, as a provisional object. */
    PlainObject snapshot(@Nullable Batch tail) throws IOException {
        drain();
        Piece piece = tail == null ? null : Tasks.finish(tail.pieces).get(0);
        return lock.locked(() -> {
            ObjectHasher whole = hasher.copy();
            Extent last = null;
            if (piece != null) {
                long before = store.segments().storedBytes();
                last = new Extent(context.resolver().storeProvisional(piece, trail), list.length(), piece.length(), 1);
                context.index().add(Counter.DROPPED_BYTES, store.segments().storedBytes() - before);
                whole.add(piece.fingerprint(), 1);
            }
            return keep(list.store(store.objects().nextNumber(), whole.fingerprint(), last, true));
        });
    }

    /** Ends the object with its last segments, on the calling thread. */
    PlainObject finish(Batch last) throws IOException {
        List<Piece> pieces = new ArrayList<>();
        for (Batch batch : held) {
            pieces.addAll(Tasks.finish(batch.pieces));
        }
        pieces.addAll(Tasks.finish(last.pieces));
        await();
        PlainObject object = lock.locked(() -> {
            for (Piece piece : pieces) {
                hasher.add(piece.fingerprint(), 1);
            }
            Fingerprint fingerprint = hasher.fingerprint();
            PlainObject found = store.objects().find(fingerprint) instanceof PlainObject plain ? plain : null;
            if (found != null && !streaming && context.resolver().isSound(found)) {
                savings.addObject(found.length());
            } else {
                resolve(pieces);
                found = context.resolver().finish(fingerprint, found, list, savings);
            }
            context.index().apply(savings.addTo(new Change()));
            finished = true;
            return keep(found);
        });
        dropHeld();
        return object;
    }

    Savings savings() {
        return savings;
    }

    @Override
    public void visit(Roots.Visitor visitor) throws IOException {
        visitor.list(list.list());
        Page.forEachExtent(list::page, visitor == lastVisitor ? visited : 0, list.length(), visitor::extent);
        lastVisitor = visitor;
        visited = list.length();
        if (result != null) {
            visitor.object(result);
        }
    }

    @Override
    public @Nullable StoredObject result() {
        return result;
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
    }

    private void settleStored() {
        long bytes = stored.getAndSet(0);
        context.index()
                .apply(new Change()
                        .add(Counter.UNFINISHED_BYTES, -bytes)
                        .add(Counter.DROPPED_BYTES, finished ? 0 : bytes));
    }

    private void resolve(List<Piece> pieces) throws IOException {
        long before = store.segments().storedBytes();
        try {
            context.resolver().resolve(pieces, list, trail, savings);
        } finally {
            long bytes = store.segments().storedBytes() - before;
            context.index().add(Counter.UNFINISHED_BYTES, bytes);
            stored.addAndGet(bytes);
            if (closed) {
                settleStored();
            }
        }
    }

    private PlainObject keep(PlainObject object) {
        result = object;
        store.roots().touch(object);
        return object;
    }

    private void release() {
        streaming = true;
        while (!held.isEmpty()) {
            queue(held.remove());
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

    private void queue(Batch batch) {
        store.buffers().queued.acquireUninterruptibly();
        lastQueued = context.resolverThread().submit(() -> resolve(batch));
    }

    private void resolve(Batch batch) {
        try {
            List<Piece> pieces = Tasks.finish(batch.pieces);
            lock.locked(() -> {
                check();
                for (Piece piece : pieces) {
                    hasher.add(piece.fingerprint(), 1);
                }
                resolve(pieces);
                return true;
            });
            store.buffers().give(batch.data);
        } catch (IOException e) {
            failure = e;
        } catch (RuntimeException | Error e) {
            // Anything that skips a batch must spoil the whole object.
            failure = new IOException("internal error: " + e, e);
        } finally {
            store.buffers().queued.release();
        }
    }

    private void check() throws IOException {
        IOException failed = closed ? new VarveException(Reason.CLOSED, "the writer is closed") : failure;
        if (failed != null) {
            throw Failures.again(failed);
        }
    }
}
