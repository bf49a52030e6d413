package dev.varve.gc;

import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.pack.Frame;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Tells how much of each pack is needed. It reads the tables only of packs that are not needed whole. */
final class Survey {
    /** Less than any segment's share of a frame, and more than the rounding errors of their sum. */
    private static final double NO_SEGMENT = 1e-4;

    private final PackCatalog catalog;
    private final SegmentStore segments;
    private final Marks marks;
    private final Census census;
    private final Horizon horizon;
    private final DamageScope damage;
    private final List<PackUse> packs = new ArrayList<>();

    /** Surveys the packs up to the horizon. The census has the live segments; this adds the dead bases. */
    Survey(
            PackCatalog catalog,
            SegmentStore segments,
            Maintenance maintenance,
            Marks marks,
            Census census,
            Horizon horizon)
            throws IOException {
        this.catalog = catalog;
        this.segments = segments;
        this.marks = marks;
        this.census = census;
        this.horizon = horizon;
        for (long source : marks.sources()) {
            maintenance.checkNotClosing();
            if (marks.isDeadBasis(source)) {
                census.add(source, segments.locate(source), false);
            }
        }
        this.damage = new DamageScope(catalog, segments, maintenance);
        damage.find(marks, census, horizon.segment());
        catalog.forEach(pack -> {
            maintenance.checkNotClosing();
            if (pack.id() <= horizon.pack()) {
                packs.add(use(pack));
            }
        });
    }

    /** Oldest first. */
    List<PackUse> packs() {
        return packs;
    }

    DamageScope damage() {
        return damage;
    }

    /**
     * The pack files up to the horizon that the journal does not know: what crashes left behind. None if any of them
     * holds a missing segment, since a repair will take it and its sources from them.
     */
    List<Long> debris() throws IOException {
        List<Long> debris = catalog.unlisted();
        debris.removeIf(pack -> pack > horizon.pack());
        for (long pack : debris) {
            if (damage.missingSegments() > 0
                    && damage.listsMissing(catalog.files().frames(pack, Long.MAX_VALUE))) {
                return List.of();
            }
        }
        return debris;
    }

    /** Whether a segment must stay: it is needed, may be needed by a lost recipe, or is too new to judge. */
    boolean keeps(long segment) {
        return segment > horizon.segment() || segment <= damage.unknownSourcesUpTo() || marks.isNeeded(segment);
    }

    /** Whether this is the segment's newest version. */
    boolean isCurrent(Location location) throws IOException {
        Location current = segments.locate(location.segment().number());
        return current != null
                && current.isAt(location)
                && current.segment().fingerprint().equals(location.segment().fingerprint());
    }

    private PackUse use(PackState state) throws IOException {
        Packs files = catalog.files();
        Census.Share share = census.of(state.id());
        long size = Math.max(0, files.size(state.id()));
        boolean flawed = !state.isClosed() || catalog.hasWithdrawn(state.id());
        if (!flawed
                && size == state.length()
                && size >= Collector.SMALL_PACK
                && damage.missingSegments() == 0
                && Math.abs(files.framesLength(state.id()) - share.storedBytes) < NO_SEGMENT) {
            long saved = Math.max(0, share.bodyBytes - (long) share.storedBytes);
            return new PackUse(state.id(), size, size, saved, share.basisBytes, 0, false, false, true);
        }
        List<Frame> frames = state.frames(files);
        long frameBytes = 0;
        double kept = 0;
        long bodies = 0;
        long dead = 0;
        long needed = 0;
        for (Frame frame : frames) {
            frameBytes += frame.ref().length();
            for (Location location : frame.locations()) {
                long number = location.segment().number();
                if (!state.isDropped(number) && isCurrent(location)) {
                    kept += keeps(number) ? location.storedBytes() : 0;
                    bodies += keeps(number) ? location.segment().bodyLength() : 0;
                    dead += keeps(number) ? 0 : 1;
                    needed += marks.isNeeded(number) ? 1 : 0;
                }
            }
        }
        long keptBytes = (long) Math.ceil(kept * state.length() / Math.max(1, frameBytes));
        // If the index has needed segments in the pack that its frames do not show, the file is not the right one.
        boolean doubtful = needed < share.segments || damage.concerns(state, frames);
        long saved = Math.max(0, bodies - (long) kept);
        return new PackUse(state.id(), size, keptBytes, saved, share.basisBytes, dead, flawed, doubtful, false);
    }
}
