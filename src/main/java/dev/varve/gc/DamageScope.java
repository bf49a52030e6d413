package dev.varve.gc;

import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.NumberSet;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What damage makes doubtful, and a collection must therefore keep: every version of a needed segment that cannot be
 * read, and whatever a lost recipe may have copied from. A repair or a restored pack may yet need them.
 */
final class DamageScope {
    private final PackCatalog catalog;
    private final Maintenance maintenance;
    private final SegmentStore segments;
    private final Packs packs;
    private final NumberSet missing = new NumberSet();
    private final NumberSet partial = new NumberSet();
    private final NumberSet holders = new NumberSet();
    private @Nullable FrameRef lastFrame;
    private boolean lastFrameGone;
    /** Whether a missing segment's last whole version is in an unknown place. */
    private boolean unplaced;

    private long unknownSourcesUpTo;

    DamageScope(PackCatalog catalog, SegmentStore segments, Maintenance maintenance) {
        this.catalog = catalog;
        this.segments = segments;
        this.maintenance = maintenance;
        this.packs = catalog.files();
    }

    /** Finds the needed segments, up to a number, that the index and the packs' sizes show to be unreadable. */
    void find(Marks marks, Census census, long upTo) throws IOException {
        boolean[] suspect = {!census.isAllWhole()};
        catalog.forEach(pack -> suspect[0] |= census.of(pack.id()).segments > 0
                && (packs.size(pack.id()) < pack.length() || catalog.hasWithdrawn(pack.id())));
        if (!suspect[0]) {
            return;
        }
        NumberSet live = marks.liveSegments();
        NumberSet sources = marks.sources();
        for (long number = live.after(0); number > 0 && number <= upTo; number = live.after(number)) {
            examine(number, true);
        }
        for (long number = sources.after(0); number > 0 && number <= upTo; number = sources.after(number)) {
            if (!live.contains(number)) {
                examine(number, false);
            }
        }
        if (partial.size() > 0 && lacksBytes(live)) {
            for (long number : partial) {
                noteUnplaced(number, live.contains(number));
            }
        }
        if (unknownSourcesUpTo > 0) {
            includeRewrittenRecipes();
        }
    }

    boolean isMissing(long segment) {
        return missing.contains(segment);
    }

    long missingSegments() {
        return missing.size();
    }

    /** A lost recipe may copy from any segment up to this number; 0 if no recipe is lost. */
    long unknownSourcesUpTo() {
        return unknownSourcesUpTo;
    }

    /** Whether a pack must stay as it is. */
    boolean concerns(PackState pack, List<Frame> frames) throws IOException {
        return holders.contains(pack.id()) || listsMissing(frames) || (unplaced && !isFullyListed(pack, frames));
    }

    boolean listsMissing(List<Frame> frames) {
        return missing.size() > 0
                && frames.stream()
                        .flatMap(frame -> frame.segments().stream())
                        .anyMatch(segment -> missing.contains(segment.number()));
    }

    private void examine(long number, boolean live) throws IOException {
        maintenance.checkNotClosing();
        Location location = segments.locate(number);
        if (location == null) {
            if (segments.info(number) == null) {
                noteUnplaced(number, live);
            }
            return;
        }
        FrameRef frame = location.frame();
        if (!frame.equals(lastFrame)) {
            lastFrame = frame;
            lastFrameGone = packs.size(frame.pack()) < frame.offset() + frame.length() || catalog.isWithdrawn(frame);
        }
        if (lastFrameGone) {
            missing.add(number);
            holders.add(frame.pack());
        }
        if (location.segment().partial()) {
            partial.add(number);
        }
    }

    private void noteUnplaced(long number, boolean live) {
        missing.add(number);
        unplaced = true;
        unknownSourcesUpTo = Math.max(unknownSourcesUpTo, live ? number : 0);
    }

    /** Whether a live segment needs bytes that a partly healed one lacks. */
    private boolean lacksBytes(NumberSet live) throws IOException {
        for (long number : live) {
            maintenance.checkNotClosing();
            SegmentInfo info = segments.info(number);
            if (info != null
                    && (info.partial()
                            || (info.sources().stream().anyMatch(partial::contains) && !segments.isSound(number)))) {
                return true;
            }
        }
        return false;
    }

    /** A recipe that a collection rewrote may copy from higher numbers, but only from what was stored before it. */
    private void includeRewrittenRecipes() throws IOException {
        long[] greatest = {0};
        catalog.forEach(pack -> {
            maintenance.checkNotClosing();
            List<Frame> frames = pack.frames(packs);
            for (Frame frame : frames) {
                frame.segments().forEach(segment -> greatest[0] = Math.max(greatest[0], segment.number()));
            }
            if (!isFullyListed(pack, frames)) {
                unknownSourcesUpTo = Math.max(unknownSourcesUpTo, greatest[0]);
            }
        });
    }

    private boolean isFullyListed(PackState pack, List<Frame> frames) throws IOException {
        return Packs.lengthOf(frames) == pack.length() || (!frames.isEmpty() && packs.table(pack.id()) != null);
    }
}
