package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.folder.FreeSpace;
import dev.varve.pack.Body;
import dev.varve.pack.ColdFrame;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameLevels;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import dev.varve.storage.SlowCompressor;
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

    final PackCatalog catalog;
    final FreeSpace space;
    final Maintenance maintenance;
    final SegmentStore segments;
    private final boolean swept;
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
            Sweeper sweeper,
            boolean swept) {
        this.swept = swept;
        this.segments = store.segments();
        this.catalog = catalog;
        this.space = space;
        this.maintenance = maintenance;
        this.marks = marks;
        this.survey = survey;
        this.sweeper = sweeper;
    }

    /** Comes before so many bytes are moved. Returns false if the disk has no room for them. */
    boolean makeRoom(long bytes) throws IOException {
        maintenance.checkNotClosing();
        if (moved > BATCH || (space.isTight() && bytes > 0)) {
            deleteEmptied();
        }
        long room = bytes + bytes / 8 + MARGIN;
        return bytes == 0 || space.usableBytes() >= room || (space.release() && space.usableBytes() >= room);
    }

    /** Empties a pack, or finds it {@link #damaged}. */
    void empty(PackUse pack) throws IOException {
        FrameLevels levels = catalog.levels(pack.pack());
        // One reading of the table decides both what is moved and whether that can be trusted to be everything.
        List<Frame> listed = catalog.files().table(pack.pack());
        for (Frame frame : listed != null ? listed : catalog.files().frames(pack.pack(), Long.MAX_VALUE)) {
            if (!Failures.isUndamaged(() -> moveFrom(frame, levels.of(frame.ref())))) {
                damaged.add(pack.pack());
                return;
            }
        }
        if (listed == null) {
            unlisted.add(pack.pack());
        }
        moved += pack.keptBytes();
        emptied.add(pack.pack());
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

    /** The segments of a frame that are the newest versions of needed ones. */
    FrameGroup.Part neededOf(Frame frame) throws IOException {
        List<Location> locations = frame.locations();
        List<Hints> hints = frame.hints();
        FrameGroup.Part part = new FrameGroup.Part(frame, new ArrayList<>(), new ArrayList<>());
        for (int i = 0; i < locations.size(); i++) {
            Location location = locations.get(i);
            // A dry run has not dropped the dead ones.
            if (survey.isCurrent(location)
                    && (swept || survey.keeps(location.segment().number()))) {
                hints = hints.isEmpty() ? catalog.hints(frame) : hints;
                part.segments().add(location);
                part.hints().add(hints.get(i));
            }
        }
        return part;
    }

    /** A segment's body. It fails with {@link Reason#DAMAGED} if that is wrong. */
    Body verified(Location location) throws IOException {
        SegmentInfo segment = location.segment();
        Body body = segments.body(location);
        // A dead basis's own sources may be gone, so its frame's checksum is all that can vouch for it.
        if (marks.liveSegments().contains(segment.number()) && !segment.partial()) {
            verify(segment);
        }
        return body;
    }

    private void moveFrom(Frame frame, int level) throws IOException {
        FrameGroup.Part part = neededOf(frame);
        if (level > 0 && !part.segments().isEmpty() && (part.isWhole() || Recompressor.isPlain(frame))) {
            if (moveCold(part, level)) {
                return;
            }
        }
        for (int i = 0; i < part.segments().size(); i++) {
            maintenance.beforeChange();
            Location location = part.segments().get(i);
            Body body = verified(location);
            segments.move(
                    location,
                    body.recipe(),
                    body.ownBytesInPlace(),
                    part.hints().get(i));
        }
    }

    /** Moves a whole frame, or part of one that does not compress, without compressing it and with its level. */
    private boolean moveCold(FrameGroup.Part part, int level) throws IOException {
        byte[] bodies = new byte[part.isWhole() ? 0 : part.bodyBytes()];
        int length = 0;
        for (Location location : part.segments()) {
            maintenance.beforeChange();
            Body body = verified(location);
            length += part.isWhole() ? 0 : body.copyTo(bodies, length);
        }
        byte[] string =
                part.isWhole() ? catalog.files().readCompressed(part.frame().ref()) : SlowCompressor.plain(bodies);
        return segments.move(
                part.segments(), ColdFrame.of(catalog.files(), part.segments(), part.hints(), level, string));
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
