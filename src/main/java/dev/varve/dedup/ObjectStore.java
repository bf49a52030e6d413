package dev.varve.dedup;

import dev.varve.fingerprint.Merkle;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.pack.PackWriter;
import dev.varve.pack.Packs;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Budget;
import dev.varve.storage.Tasks;
import dev.varve.storage.Work;
import dev.varve.vector.Kernel;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The deduplicating store of one volume: it hands out writers and readers of objects, and owns the threads and
 * buffers that they share. Thread-safe.
 *
 * <p>One lock orders every decision to share or store, so the same input always gives the same volume. Cutting,
 * hashing, compressing and decompressing happen outside it.
 */
public final class ObjectStore implements Closeable {
    final Index index;
    final Admission admission;
    final Segmenter segmenter;
    final Merkle merkle;
    final Buffers buffers;
    final Resolver resolver;
    final ExecutorService pool = Tasks.pool("varve-worker", Runtime.getRuntime().availableProcessors());
    final ExecutorService resolverThread = Tasks.pool("varve-resolver", 1);

    private final Lock lock = new ReentrantLock(true);
    private final Budget budget;
    private final Roots roots;
    private final ObjectTable objects;
    private final SegmentStore segments;
    private final Healer healer;
    private final FrameCache frames;
    private final FrameHealth health;
    private final PackWriter packWriter;
    private final DeviationJudge judge;
    private final Split defaultSplit;

    /** The changes of one commit, and the sync that must precede their journal record. */
    public record Cut(Delta delta, PackWriter.Sync packs, boolean packOpen) {}

    public ObjectStore(Index index, Packs packs, StoreOptions options, Admission admission) {
        Kernel kernel = Kernel.best();
        this.index = index;
        this.admission = admission;
        defaultSplit = options.split();
        segmenter = new Segmenter(kernel, options.alignment());
        merkle = new Merkle(kernel);
        budget = Budget.of(options.memory());
        buffers = new Buffers(options.memory());
        objects = new ObjectTable(index);
        roots = new Roots(objects);
        health = new FrameHealth(packs, index, options.checksumShared());
        frames = new FrameCache(packs, health, pool, options.memory() / 16);
        int queuedFrames = Math.min(32, 4 * Runtime.getRuntime().availableProcessors());
        packWriter = new PackWriter(packs, options.packSize(), pool, queuedFrames, new PackRecorder(index));
        segments = new SegmentStore(index, frames, health, packWriter, merkle, kernel);
        judge = new DeviationJudge(options.compressed());
        Planner planner = new Planner(index, segments, kernel, options.deviations(), judge);
        healer = new Healer(segments, merkle, kernel);
        resolver = new Resolver(index, objects, segments, planner, healer);
    }

    /** The volume's choice for new content. */
    public Split defaultSplit() {
        return defaultSplit;
    }

    public ObjectWriter newWriter(Split split) {
        return split.isNone() ? PlainWriter.of(this) : new SplitWriter(this, split);
    }

    /** The caller makes sure that the object is still in use by a file, a reader or a writer. */
    public ObjectReader newReader(StoredObject object) {
        return object instanceof SplitObject split
                ? new SplitReader(this, split)
                : PlainReader.of(this, (PlainObject) object);
    }

    public Budget budget() {
        return budget;
    }

    public ObjectTable objects() {
        return objects;
    }

    public SegmentStore segments() {
        return segments;
    }

    public Healer healer() {
        return healer;
    }

    public Roots roots() {
        return roots;
    }

    public <T> T locked(Work<T> work) throws IOException {
        lock.lock();
        try {
            return work.run();
        } finally {
            lock.unlock();
        }
    }

    /** Writes out all segments and freezes the index's changes, which then refer to no unwritten data. */
    public Cut cut(boolean closePack) throws IOException {
        return locked(() -> {
            PackWriter.Sync sync = packWriter.drain(closePack);
            return new Cut(index.freeze(), sync, packWriter.hasOpenPack());
        });
    }

    /** Forgets cached frames and what was known of their health. */
    public void forgetFrames() {
        frames.clear();
        health.clear();
    }

    /** Stops the threads and closes the open pack as it is. Commit first. */
    @Override
    public void close() throws IOException {
        Tasks.stop(resolverThread);
        Tasks.stop(pool);
        judge.close();
        packWriter.close();
    }
}
