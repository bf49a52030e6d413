package dev.varve.dedup;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.PlainReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.sample.Uses;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.segments.Healer;
import dev.varve.dedup.segments.PackRecorder;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.split.SplitObject;
import dev.varve.dedup.split.SplitReader;
import dev.varve.dedup.split.SplitWriter;
import dev.varve.dedup.unpack.UnpackedObject;
import dev.varve.dedup.unpack.UnpackedReader;
import dev.varve.dedup.unpack.Unpacking;
import dev.varve.dedup.unpack.UnpackingWriter;
import dev.varve.dedup.write.Admission;
import dev.varve.dedup.write.Lane;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.PlanningTools;
import dev.varve.dedup.write.WriteContext;
import dev.varve.fingerprint.Merkle;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.pack.PackWriter;
import dev.varve.pack.Packs;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Action;
import dev.varve.storage.Budget;
import dev.varve.storage.Tasks;
import dev.varve.storage.Work;
import dev.varve.vector.Kernel;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.ExecutorService;

/**
 * The deduplicating store of one volume: it hands out writers and readers of objects, and owns the threads and
 * buffers that they share. Thread-safe.
 *
 * <p>Writers work side by side, and take the {@link StoreLock} only to publish what they have decided. Readers have a
 * pool of their own, because reading may wait for a bucket.
 */
public final class ObjectStore implements Closeable {
    private final Index index;
    private final ExecutorService readPool =
            Tasks.pool("varve-reader", Runtime.getRuntime().availableProcessors());
    private final Budget budget;
    private final PackWriter packWriter;
    private final ReadContext reading;
    private final WriteContext writing;
    private volatile Split defaultSplit;
    private volatile boolean unpack;

    /** The changes of one commit, and the sync that must precede their journal record. */
    public record Cut(Delta delta, Action packs, boolean packOpen) {}

    public ObjectStore(Index index, Packs packs, StoreOptions options, Admission admission) {
        this.index = index;
        defaultSplit = options.split();
        unpack = options.unpack();
        budget = Budget.of(options.memory());
        ExecutorService pool = Tasks.pool("varve-worker", Runtime.getRuntime().availableProcessors());
        int queuedFrames = Math.min(32, 4 * Runtime.getRuntime().availableProcessors());
        packWriter = new PackWriter(packs, options.packSize(), pool, queuedFrames, new PackRecorder(index));
        SegmentStore segments =
                new SegmentStore(index, packs, packWriter, options.checksumShared(), readPool, options.memory() / 16);
        ObjectTable objects = new ObjectTable(
                index,
                segments.lock(),
                (head, in, table) -> ObjectTable.hasOpening(in)
                        ? UnpackedObject.decode(head, in, table)
                        : SplitObject.decode(head, in, table));
        Roots roots = new Roots(objects, segments.lock());
        reading = new ReadContext(
                segments, objects, roots, new Merkle(Kernel.best()), new Buffers(options.memory()), readPool);
        Segmenter segmenter = new Segmenter(Kernel.best(), options.alignment());
        PlanningTools tools = new PlanningTools(options.deviations(), options.compressed());
        ExecutorService resolvers =
                Tasks.pool("varve-resolver", reading.buffers().queued.availablePermits());
        writing = new WriteContext(reading, index, admission, segmenter, tools, new Healer(segments), pool, resolvers);
    }

    /** Takes up the options that may change while the store is in use: all but the alignment and the sizes. */
    public void configure(StoreOptions options) {
        defaultSplit = options.split();
        unpack = options.unpack();
        writing.tools().configure(options.deviations(), options.compressed());
        segments().setChecksumShared(options.checksumShared());
    }

    /** The volume's choice for new content. */
    public Split defaultSplit() {
        return defaultSplit;
    }

    /** Whether new content is unpacked. */
    public boolean unpacks() {
        return unpack;
    }

    /** The two together. */
    public ObjectKind defaultKind() {
        return Unpacking.of(defaultSplit, unpack);
    }

    /**
     * The kind for content that begins as so many bytes of an original. It keeps the original's kind, so that segments
     * can be taken over. But a short plain original may be the start of a file that is worth unpacking.
     */
    public ObjectKind kindAfter(StoredObject original, long kept) {
        boolean fresh = kept == 0 || (unpack && original instanceof PlainObject && kept < Buffers.SIZE);
        return fresh ? defaultKind() : original.kind();
    }

    public ObjectWriter newWriter(ObjectKind kind) {
        if (kind instanceof Unpacking unpacking) {
            return new UnpackingWriter(writing, unpacking);
        }
        Split split = Split.of(kind);
        return split.isNone()
                ? new PlainWriter(writing, writing.admission(), new Lane(writing))
                : new SplitWriter(writing, writing.admission(), split);
    }

    /** The caller makes sure that the object is still in use by a file, a reader or a writer. */
    public ObjectReader newReader(StoredObject object) {
        if (object instanceof UnpackedObject unpacked) {
            return new UnpackedReader(reading, unpacked);
        }
        return object instanceof SplitObject split
                ? new SplitReader(reading, split)
                : PlainReader.of(reading, (PlainObject) object);
    }

    /**
     * Heals a damaged unpacked object from an equal one that a writer has just given out. Storing the bytes has not done
     * so if they were stored as they are, since the two then have no segment in common.
     */
    public void healFrom(StoredObject twin, long number) throws IOException {
        if (number != twin.number()
                && objects().find(number) instanceof UnpackedObject damaged
                && !damaged.isProvisional()
                && damaged.fingerprint().equals(twin.fingerprint())
                && !reading.isSound(damaged)) {
            segments().lock().locked(StoreLock.Effect.STEP, () -> {
                if (damaged.equals(objects().find(number))) {
                    objects().replace(damaged.on(twin));
                    roots().touch(damaged);
                    index.add(Counter.STALE_SAMPLES, 1);
                }
                return true;
            });
        }
    }

    public Budget budget() {
        return budget;
    }

    public Buffers buffers() {
        return reading.buffers();
    }

    public ObjectTable objects() {
        return reading.objects();
    }

    public SegmentStore segments() {
        return reading.segments();
    }

    public Healer healer() {
        return writing.healer();
    }

    public Roots roots() {
        return reading.roots();
    }

    public Uses newUses() {
        return new Uses(objects(), segments());
    }

    /** Runs a step of a collection. No writer publishes and no commit begins meanwhile, so keep it short. */
    public <T> T locked(Work<T> work) throws IOException {
        return segments().lock().locked(StoreLock.Effect.STEP, work);
    }

    /** Writes out all segments and freezes the index's changes, which then refer to no unwritten data. */
    public Cut cut(boolean closePack) throws IOException {
        record Drained(Action sync, boolean packOpen) {}
        return segments()
                .lock()
                .drained(
                        () -> new Drained(packWriter.drain(closePack), packWriter.hasOpenPack()),
                        packs -> new Cut(index.freeze(), packs.sync(), packs.packOpen()));
    }

    /** Writes out all segments and closes the open pack, durably, but leaves the index's changes as they are. */
    public void closePack() throws IOException {
        segments().lock().drained(() -> packWriter.drain(true), sync -> sync).run();
    }

    /** Forgets cached frames and what was known of their health. */
    public void forgetFrames() {
        segments().forgetFrames();
    }

    /** Stops the threads and closes the open pack as it is. Commit first. */
    @Override
    public void close() throws IOException {
        Tasks.stop(writing.resolverThreads());
        Tasks.stop(readPool);
        Tasks.stop(writing.pool());
        writing.tools().close();
        packWriter.close();
    }
}
