package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.folder.FreeSpace;
import dev.varve.index.Change;
import dev.varve.index.Table;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Moves what is needed out of swept packs, and deletes them once the move, and the index's word of it, are durable. */
final class Compactor {
    /** Packs are deleted after about this much has been moved, so little extra space is ever needed. */
    private static final long BATCH = 128 << 20;
    /** Left for the journal and the index. */
    private static final long MARGIN = 1 << 20;

    private final Engine engine;
    private final SegmentStore segments;
    private final Marks marks;
    private final Survey survey;
    private final Sweeper sweeper;
    private final PackLoader loader;
    private final List<Long> emptied = new ArrayList<>();
    /** The emptied packs that may hold segments that neither table nor scan could list. */
    private final Set<Long> unlisted = new HashSet<>();

    private final Set<Long> damaged = new HashSet<>();
    private long moved;

    Compactor(Engine engine, Marks marks, Survey survey, Sweeper sweeper) {
        this.sweeper = sweeper;
        this.engine = engine;
        this.segments = engine.store().segments();
        this.marks = marks;
        this.survey = survey;
        this.loader = new PackLoader(engine.disk().packs(), engine.index().projection());
    }

    /** Empties a pack, or finds it {@link #damaged}. Returns false if the disk has no room for what it holds. */
    boolean empty(PackUse pack) throws IOException {
        engine.awaitUploads();
        FreeSpace space = engine.space();
        if (moved > BATCH || (space.isTight() && pack.keptBytes() > 0)) {
            deleteEmptied();
        }
        long room = pack.keptBytes() + pack.keptBytes() / 8 + MARGIN;
        if (pack.keptBytes() > 0 && space.usableBytes() < room && (!space.release() || space.usableBytes() < room)) {
            return false;
        }
        // One reading of the table decides both what is moved and whether that can be trusted to be everything.
        List<Frame> listed = engine.disk().packs().table(pack.pack());
        for (Frame frame : listed != null ? listed : engine.disk().packs().frames(pack.pack(), Long.MAX_VALUE)) {
            if (!Failures.isUndamaged(() -> moveFrom(frame))) {
                damaged.add(pack.pack());
                return true;
            }
        }
        if (listed == null) {
            unlisted.add(pack.pack());
        }
        moved += pack.keptBytes();
        emptied.add(pack.pack());
        return true;
    }

    /** The packs that stay, because something needed could not be read from them. */
    Set<Long> damaged() {
        return damaged;
    }

    /** Deletes the packs emptied so far. */
    void deleteEmptied() throws IOException {
        if (emptied.isEmpty()) {
            return;
        }
        engine.committer().commit();
        damaged.addAll(sweeper.dropUnlisted(unlisted));
        emptied.removeAll(damaged);
        for (long pack : emptied) {
            Change change = new Change().delete(Table.PACK.key(pack));
            engine.index().forEach(Table.WITHDRAWN.key(pack), row -> change.delete(row.key()));
            engine.index().apply(change);
        }
        // A replay could not tell what a pack held once its file is gone, so the index must not need one.
        engine.committer().flush(false);
        for (long pack : emptied) {
            engine.disk().packs().delete(pack);
        }
        unlisted.clear();
        emptied.clear();
        moved = 0;
    }

    private void moveFrom(Frame frame) throws IOException {
        List<Location> locations = frame.locations();
        List<Hints> hints = frame.hints();
        for (int i = 0; i < locations.size(); i++) {
            Location location = locations.get(i);
            if (survey.isCurrent(location)) {
                engine.maintenance().checkNotClosing();
                engine.maintenance().beforeChange();
                hints = hints.isEmpty() ? loader.hints(frame) : hints;
                move(location, hints.get(i));
            }
        }
    }

    private void move(Location location, Hints hints) throws IOException {
        SegmentInfo segment = location.segment();
        Body body = segments.body(location);
        // A dead base's own sources may be gone, so its frame's checksum is all that can vouch for it.
        if (marks.liveSegments().contains(segment.number()) && !segment.partial()) {
            verify(segment);
        }
        byte[] bytes = body.ownBytesInPlace();
        engine.store().locked(() -> segments.move(location, body.recipe(), bytes, hints));
    }

    /** Fails if the segment cannot be read, unless a damaged source explains that. */
    private void verify(SegmentInfo segment) throws IOException {
        if (segments.isReadable(segment.number())) {
            return;
        }
        for (long source : segment.sources()) {
            if (!segments.isWholeSource(source)) {
                return;
            }
        }
        throw new VarveException(Reason.DAMAGED, "segment " + segment.number() + " is damaged");
    }
}
