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
import dev.varve.dedup.split.Split;
import dev.varve.dedup.split.SplitObject;
import dev.varve.dedup.split.SplitReader;
import dev.varve.dedup.split.SplitWriter;
import dev.varve.dedup.write.Admission;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.Resolver;
import dev.varve.dedup.write.WriteContext;
import dev.varve.fingerprint.Merkle;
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
 * <p>One lock orders every decision to share or store, so the same input always gives the same volume. Cutting,
 * hashing, compressing and decompressing happen outside it.
 */
public final class ObjectStore implements Closeable {
    private final Index index;
    private final ExecutorService pool =
            Tasks.pool("varve-worker", Runtime.getRuntime().availableProcessors());
    private final Budget budget;
    private final PackWriter packWriter;
    private final ReadContext reading;
    private final WriteContext writing;
    private final Split defaultSplit;

    /** The changes of one commit, and the sync that must precede their journal record. */
    public record Cut(Delta delta, Action packs, boolean packOpen) {}

    public ObjectStore(Index index, Packs packs, StoreOptions options, Admission admission) {
        this.index = index;
        defaultSplit = options.split();
        budget = Budget.of(options.memory());
        int queuedFrames = Math.min(32, 4 * Runtime.getRuntime().availableProcessors());
        packWriter = new PackWriter(packs, options.packSize(), pool, queuedFrames, new PackRecorder(index));
        SegmentStore segments =
                new SegmentStore(index, packs, packWriter, options.checksumShared(), pool, options.memory() / 16);
        ObjectTable objects = new ObjectTable(index, SplitObject::decode);
        Roots roots = new Roots(objects, segments.lock());
        reading = new ReadContext(
                segments, objects, roots, new Merkle(Kernel.best()), new Buffers(options.memory()), pool);
        Segmenter segmenter = new Segmenter(Kernel.best(), options.alignment());
        Resolver resolver = new Resolver(index, objects, segments, options.deviations(), options.compressed());
        writing = new WriteContext(reading, index, admission, segmenter, resolver, Tasks.pool("varve-resolver", 1));
    }

    /** The volume's choice for new content. */
    public Split defaultSplit() {
        return defaultSplit;
    }

    public ObjectWriter newWriter(ObjectKind kind) {
        Split split = Split.of(kind);
        return split.isNone() ? new PlainWriter(writing, writing.admission()) : new SplitWriter(writing, split);
    }

    /** The caller makes sure that the object is still in use by a file, a reader or a writer. */
    public ObjectReader newReader(StoredObject object) {
        return object instanceof SplitObject split
                ? new SplitReader(reading, split)
                : PlainReader.of(reading, (PlainObject) object);
    }

    public Budget budget() {
        return budget;
    }

    public ObjectTable objects() {
        return reading.objects();
    }

    public SegmentStore segments() {
        return reading.segments();
    }

    public Healer healer() {
        return new Healer(segments());
    }

    public Roots roots() {
        return reading.roots();
    }

    public Uses newUses() {
        return new Uses(objects(), segments());
    }

    public <T> T locked(Work<T> work) throws IOException {
        return segments().lock().locked(work);
    }

    /** Writes out all segments and freezes the index's changes, which then refer to no unwritten data. */
    public Cut cut(boolean closePack) throws IOException {
        return locked(() -> {
            Action sync = packWriter.drain(closePack);
            return new Cut(index.freeze(), sync, packWriter.hasOpenPack());
        });
    }

    /** Forgets cached frames and what was known of their health. */
    public void forgetFrames() {
        segments().forgetFrames();
    }

    /** Stops the threads and closes the open pack as it is. Commit first. */
    @Override
    public void close() throws IOException {
        Tasks.stop(writing.resolverThread());
        Tasks.stop(pool);
        writing.resolver().close();
        packWriter.close();
    }
}
