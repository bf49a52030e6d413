package dev.varve.gc;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Inode;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a volume needs, at one bit per object and per segment. A segment is live if a file, a reader or a writer has
 * it; it is a source if a live segment copies from it. A source that is not live is a dead basis.
 *
 * <p>Inodes, objects and segments are each read in the order of their numbers, which costs far less than looking each
 * one up.
 */
public final class Marks implements Roots.Visitor {
    private final ObjectStore store;
    private final ObjectTable objects;
    private final SegmentStore segments;
    private final Maintenance maintenance;
    private final Listener listener;
    private final NumberSet liveObjects = new NumberSet();
    private final NumberSet lostObjects = new NumberSet();
    private final NumberSet unnamedObjects = new NumberSet();
    private final NumberSet lists = new NumberSet();
    private final NumberSet live = new NumberSet();
    private NumberSet sources = new NumberSet();
    /** The live segments whose sources have not been marked yet. */
    private NumberSet pending = new NumberSet();

    private long liveBytes;

    private record Found(
            long number,
            @Nullable SegmentInfo info,
            @Nullable Location location) {}

    /** Watches the marking. Nothing that it does affects what is live. */
    public interface Listener {
        /** A further file has an object that is marked already. */
        default void sharedObject(long length) {}

        default void extent(Extent extent, boolean firstUse) {}

        /** A live segment, with no description if it is lost, and no location if it is lost or not yet written. */
        default void segment(long number, @Nullable SegmentInfo info, @Nullable Location location) {}

        /** Must run {@code marking}, which covers all parts of a composite object. */
        default void composite(StoredObject object, Action marking) throws IOException {
            marking.run();
        }

        /** Must run {@code marking}, which covers exactly this part of a composite object. */
        default void part(StoredObject.Part part, Action marking) throws IOException {
            marking.run();
        }
    }

    public Marks(ObjectStore store, Maintenance maintenance, Listener listener) {
        this.store = store;
        this.objects = store.objects();
        this.segments = store.segments();
        this.maintenance = maintenance;
        this.listener = listener;
    }

    /** Marks the content of every file and former version. Files may come and go meanwhile; {@link #addRoots} covers the new ones. */
    public void addFiles(Index index) throws IOException {
        addFiles(index, state -> true);
    }

    /** The same with only some of the former versions. Those come second, since a file may become one meanwhile. */
    void addFiles(Index index, Predicate<State> keptVersions) throws IOException {
        NumberSet named = new NumberSet();
        index.rows(Table.INODE.prefix()).ahead().forEach(row -> name(Inode.decode(row.number(), row.value()), named));
        index.forEach(Table.FORMER_INODE.prefix(), row -> {
            State state = State.decode(row);
            if (keptVersions.test(state)) {
                name(state.inode(), named);
            }
        });
        long[] found = {0};
        index.rows(Table.OBJECT.prefix()).ahead().forEach(row -> {
            maintenance.checkNotClosing();
            StoredObject object = named.contains(row.number()) ? objects.decode(row.number(), row.value()) : null;
            if (object != null) {
                addOrShare(object);
                found[0]++;
            } else if (!named.contains(row.number())) {
                unnamedObjects.add(row.number());
            }
        });
        if (found[0] < named.size()) {
            index.forEach(Table.INODE.prefix(), row -> addLate(index, row));
            index.forEach(Table.FORMER_INODE.prefix(), row -> addLate(index, row));
        }
        addSources();
    }

    /**
     * Marks what readers and writers have come to rely on, and runs work before they can rely on more. Most of the
     * marking comes before the store's lock is taken, since it reads the index.
     */
    void addRoots(Action work) throws IOException {
        store.roots().visitAhead(this);
        addSources();
        store.locked(() -> {
            store.roots().visit(this);
            addSources();
            work.run();
            return true;
        });
    }

    @Override
    public void object(StoredObject object) throws IOException {
        if (object instanceof PlainObject plain) {
            addPlain(plain);
            return;
        }
        liveObjects.add(object.number());
        addSources();
        listener.composite(object, () -> {
            for (StoredObject.Part part : object.parts()) {
                listener.part(part, () -> {
                    addOrShare(part.object());
                    addSources();
                });
            }
        });
    }

    @Override
    public void list(long list) {
        lists.add(list);
    }

    @Override
    public void extent(Extent extent) throws IOException {
        maintenance.checkNotClosing();
        boolean firstUse = !extent.isZeros() && live.add(extent.segment());
        if (firstUse) {
            liveBytes += extent.length();
            pending.add(extent.segment());
        }
        listener.extent(extent, firstUse);
    }

    /** Works out the sources again, after segments were stored again. The listener hears of each once more. */
    void refreshSources() throws IOException {
        sources = new NumberSet();
        pending = live;
        addSources();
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

    /** The objects that no file had. Some are live all the same, as parts or as roots. */
    NumberSet unnamedObjects() {
        return unnamedObjects;
    }

    NumberSet sources() {
        return sources;
    }

    boolean isNeeded(long segment) {
        return live.contains(segment) || sources.contains(segment);
    }

    boolean isDeadBasis(long segment) {
        return sources.contains(segment) && !live.contains(segment);
    }

    boolean hasList(long list) {
        return lists.contains(list);
    }

    private void name(Inode inode, NumberSet named) throws IOException {
        maintenance.checkNotClosing();
        if (inode.object() != 0 && !named.add(inode.object())) {
            listener.sharedObject(inode.size());
        }
    }

    private void addOrShare(StoredObject object) throws IOException {
        if (liveObjects.contains(object.number())) {
            listener.sharedObject(object.length());
        }
        object(object);
    }

    private void addPlain(PlainObject object) throws IOException {
        boolean fresh = liveObjects.add(object.number());
        if (object.list() == 0) {
            // Most objects are small, and have their whole list in their row.
            for (Extent extent : fresh ? object.lastPage().extents() : List.<Extent>of()) {
                extent(extent);
            }
            return;
        }
        // The list may be new although the object is not, if the old list was lost.
        if ((lists.add(object.list()) || fresh || lostObjects.contains(object.number()))
                && !Failures.isUndamaged(() -> objects.forEachExtent(object, this::extent))) {
            lostObjects.add(object.number());
            objects.forEachSurvivingExtent(object, this::extent);
        }
    }

    /** An object that was not found is lost, unless it was a draft's provisional one and the next has taken its place. */
    private void addLate(Index index, Row inode) throws IOException {
        maintenance.checkNotClosing();
        long number = State.inodeIn(inode).object();
        if (liveObjects.contains(number)) {
            return;
        }
        StoredObject object = objects.find(number);
        byte[] now = index.get(inode.key());
        if (object != null) {
            object(object);
        } else if (now != null && State.inodeIn(new Row(inode.key(), now)).object() == number) {
            lostObjects.add(number);
        }
    }

    private void addSources() throws IOException {
        if (pending.size() == 0) {
            return;
        }
        Cursor.of(pending).map(this::lookUp).ahead().forEach(segment -> {
            maintenance.checkNotClosing();
            if (segment.info != null) {
                segment.info.sources().forEach(sources::add);
            }
            listener.segment(segment.number, segment.info, segment.location);
        });
        pending = new NumberSet();
    }

    private Found lookUp(long number) throws IOException {
        // A version that is still to be written may copy from other segments than the one on disk.
        SegmentInfo unwritten = segments.unwrittenInfo(number);
        Location location = segments.locate(number);
        return new Found(number, unwritten != null || location == null ? unwritten : location.segment(), location);
    }
}
