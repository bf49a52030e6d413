package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.folder.FreeSpace;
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

    private final PackCatalog catalog;
    private final FreeSpace space;
    private final Maintenance maintenance;
    private final SegmentStore segments;
    private final Marks marks;
    private final Survey survey;
    private final Sweeper sweeper;
    private final List<Long> emptied = new ArrayList<>();
    /** The emptied packs that may hold segments that neither table nor scan could list. */
    private final Set<Long> unlisted = new HashSet<>();

    private final Set<Long> damaged = new HashSet<>();
    private long moved;

    Compactor(
            ObjectStore store,
            PackCatalog catalog,
            FreeSpace space,
            Maintenance maintenance,
            Marks marks,
            Survey survey,
            Sweeper sweeper) {
        this.segments = store.segments();
        this.catalog = catalog;
        this.space = space;
        this.maintenance = maintenance;
        this.marks = marks;
        this.survey = survey;
        this.sweeper = sweeper;
    }

    /** Empties a pack, or finds it {@link #damaged}. Returns false if the disk has no room for what it holds. */
    boolean empty(PackUse pack) throws IOException {
        maintenance.checkNotClosing();
        if (moved > BATCH || (space.isTight() && pack.keptBytes() > 0)) {
            deleteEmptied();
        }
        long room = pack.keptBytes() + pack.keptBytes() / 8 + MARGIN;
        if (pack.keptBytes() > 0 && space.usableBytes() < room && (!space.release() || space.usableBytes() < room)) {
            return false;
        }
        // One reading of the table decides both what is moved and whether that can be trusted to be everything.
        List<Frame> listed = catalog.files().table(pack.pack());
        for (Frame frame : listed != null ? listed : catalog.files().frames(pack.pack(), Long.MAX_VALUE)) {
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
        maintenance.sync();
        damaged.addAll(sweeper.dropUnlisted(unlisted));
        emptied.removeAll(damaged);
        catalog.delete(emptied);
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
                maintenance.beforeChange();
                hints = hints.isEmpty() ? catalog.hints(frame) : hints;
                move(location, hints.get(i));
            }
        }
    }

    private void move(Location location, Hints hints) throws IOException {
        SegmentInfo segment = location.segment();
        Body body = segments.body(location);
        // A dead basis's own sources may be gone, so its frame's checksum is all that can vouch for it.
        if (marks.liveSegments().contains(segment.number()) && !segment.partial()) {
            verify(segment);
        }
        byte[] bytes = body.ownBytesInPlace();
        segments.move(location, body.recipe(), bytes, hints);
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
