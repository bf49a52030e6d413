package dev.varve.gc;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.write.Savings;
import dev.varve.engine.Engine;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What a volume needs, at one bit per object and per segment. A segment is live if a file, a reader or a writer has
 * it; it is a source if a live segment copies from it. A source that is not live is a dead base.
 */
public final class Marks implements Roots.Visitor {
    private final Engine engine;
    private final ObjectTable objects;
    private final SegmentStore segments;
    private final NumberSet liveObjects = new NumberSet();
    private final NumberSet lostObjects = new NumberSet();
    private final NumberSet lists = new NumberSet();
    private final NumberSet live = new NumberSet();
    private NumberSet sources = new NumberSet();
    private Savings savings = new Savings();
    private long liveBytes;
    /** The length of the live segments with sources, less their bodies. */
    private long copiedBytes;

    public Marks(Engine engine) {
        this.engine = engine;
        this.objects = engine.store().objects();
        this.segments = engine.store().segments();
    }

    /** Marks the content of every file. Files may come and go meanwhile; {@link #addRoots} covers the new ones. */
    public void addFiles() throws IOException {
        engine.index().forEach(Table.INODE.prefix(), row -> {
            engine.maintenance().checkNotClosing();
            Inode inode = Inode.decode(row.number(), row.value());
            if (liveObjects.contains(inode.object())) {
                savings.addObject(inode.type() == FileType.FILE ? inode.size() : 0);
                return;
            }
            StoredObject object = objects.find(inode.object());
            if (object != null) {
                object(object);
            } else if (stillRefers(row, inode.object())) {
                lostObjects.add(inode.object());
            }
        });
    }

    /** Marks what readers and writers have relied on since the last call. The caller holds the store's lock. */
    void addRoots() throws IOException {
        engine.store().roots().visit(this);
    }

    @Override
    public void object(StoredObject object) throws IOException {
        if (object instanceof PlainObject plain) {
            addPlain(plain);
        } else {
            liveObjects.add(object.number());
            for (StoredObject.Part part : object.parts()) {
                addPart(part.object(), part.padding());
            }
        }
    }

    /** Marks a part of a composite object, and counts its savings in bytes of the file. */
    private void addPart(StoredObject part, long padding) throws IOException {
        Savings others = savings;
        long copiedByOthers = copiedBytes;
        savings = new Savings();
        savings.addObject(liveObjects.contains(part.number()) ? part.length() : 0);
        object(part);
        long copied = copiedBytes - copiedByOthers;
        long copiedPadding = Math.round((double) padding * copied / Math.max(1, part.length()));
        copiedBytes -= copiedPadding;
        others.add(savings.withoutPadding(part.length() - copied, padding - copiedPadding));
        savings = others;
    }

    private void addPlain(PlainObject object) throws IOException {
        // The list may be new although the object is not, if the old list was lost.
        boolean newList = object.list() != 0 && lists.add(object.list());
        if (liveObjects.add(object.number()) || newList || lostObjects.contains(object.number())) {
            if (!Failures.isUndamaged(() -> objects.forEachExtent(object, this::extent))) {
                lostObjects.add(object.number());
                objects.forEachSurvivingExtent(object, this::extent);
            }
        }
    }

    @Override
    public void list(long list) {
        lists.add(list);
    }

    @Override
    public void extent(Extent extent) throws IOException {
        long bytes = extent.end() - extent.start();
        if (extent.isZeros()) {
            savings.addZeros(bytes);
        } else if (live.add(extent.segment())) {
            liveBytes += extent.length();
            savings.addSegment(bytes - extent.length());
            SegmentInfo info = addSourcesOf(extent.segment());
            int unstored = info == null ? 0 : Math.max(0, info.length() - info.bodyLength());
            boolean copies = info != null && !info.sources().isEmpty();
            copiedBytes += copies ? unstored : 0;
            savings.addZeros(copies ? 0 : unstored);
        } else {
            savings.addSegment(bytes);
        }
    }

    /** Works out the sources again, after recipes were rewritten. */
    void refreshSources() throws IOException {
        sources = new NumberSet();
        for (long number : live) {
            engine.maintenance().checkNotClosing();
            addSourcesOf(number);
        }
    }

    public NumberSet liveSegments() {
        return live;
    }

    /** The length of all live segments. */
    public long liveBytes() {
        return liveBytes;
    }

    public NumberSet liveObjects() {
        return liveObjects;
    }

    /** The objects whose record or segment list is lost. */
    public NumberSet lostObjects() {
        return lostObjects;
    }

    NumberSet sources() {
        return sources;
    }

    boolean isNeeded(long segment) {
        return live.contains(segment) || sources.contains(segment);
    }

    boolean isDeadBase(long segment) {
        return sources.contains(segment) && !live.contains(segment);
    }

    boolean hasList(long list) {
        return lists.contains(list);
    }

    /** The savings of what is marked, apart from {@link #copiedBytes}. */
    Savings savings() {
        return savings;
    }

    long copiedBytes() {
        return copiedBytes;
    }

    private @Nullable SegmentInfo addSourcesOf(long number) throws IOException {
        SegmentInfo info = segments.info(number);
        if (info != null) {
            info.sources().forEach(sources::add);
        }
        return info;
    }

    /** A draft's provisional object is deleted when the next takes its place, possibly just after the inode was read. */
    private boolean stillRefers(Row inode, long object) throws IOException {
        byte[] now = engine.index().get(inode.key());
        return now != null && Inode.decode(inode.number(), now).object() == object;
    }
}
