package dev.varve.check;

import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.List;

/**
 * Looks for other versions of damaged and lost segments in all pack files, whether or not the journal lists them. A
 * copy of a volume has such versions if its packs were taken after a collection and its journal before, or the reverse.
 *
 * <p>A later version holds all the bytes that an earlier one did, so it is copied as it is. An earlier one may lack
 * bytes that other segments copy, so it is stored whole if it can be rebuilt, and otherwise as a partial segment.
 */
final class Salvage {
    private final Index index;
    private final NumberSet liveObjects;
    private final PackCatalog catalog;
    private final ObjectStore store;
    private final Maintenance maintenance;
    private final SegmentStore segments;
    private final Packs packs;
    private final NumberSet damaged;
    private final boolean adopt;
    private final NumberSet wanted = new NumberSet();
    private final NumberSet found = new NumberSet();
    private final NumberSet mended = new NumberSet();
    /** A segment that the index does not know was last stored in this pack or an earlier one. */
    private long newestUnreadable;

    private Corroboration corroboration;

    Salvage(
            Index index,
            NumberSet liveObjects,
            PackCatalog catalog,
            ObjectStore store,
            Maintenance maintenance,
            NumberSet damaged,
            boolean adopt) {
        this.index = index;
        this.liveObjects = liveObjects;
        this.corroboration = new Corroboration(liveObjects);
        this.catalog = catalog;
        this.store = store;
        this.maintenance = maintenance;
        this.segments = store.segments();
        this.packs = catalog.files();
        this.damaged = damaged;
        this.adopt = adopt;
    }

    /** Counts the segments that would mend the damaged ones, and if {@code adopt} is set, stores them. */
    long run() throws IOException {
        if (damaged.size() == 0) {
            return 0;
        }
        for (long number : damaged) {
            maintenance.checkNotClosing();
            SegmentInfo info = segments.info(number);
            wanted.add(number);
            if (info != null) {
                info.sources().forEach(wanted::add);
            }
        }
        catalog.forEach(pack -> {
            maintenance.checkNotClosing();
            newestUnreadable = packs.table(pack.id()) == null ? pack.id() : newestUnreadable;
        });
        List<Long> files = packs.list();
        // Each version found may want further sources, and each source may let a version be rebuilt.
        for (long before = 0; before < wanted.size() + found.size(); ) {
            before = wanted.size() + found.size();
            if (packs.envelopes().encryption() != null) {
                corroborate(files);
            }
            for (int i = files.size() - 1; i >= 0; i--) {
                maintenance.checkNotClosing();
                search(packs.frames(files.get(i), Long.MAX_VALUE));
            }
            if (adopt) {
                maintenance.sync();
            }
        }
        return found.size();
    }

    private void corroborate(List<Long> files) throws IOException {
        corroboration = new Corroboration(liveObjects);
        for (int i = files.size() - 1; i >= 0; i--) {
            maintenance.checkNotClosing();
            for (Frame frame : packs.frames(files.get(i), Long.MAX_VALUE)) {
                for (SegmentInfo segment : frame.segments()) {
                    if (wanted.contains(segment.number()) && segments.info(segment.number()) == null) {
                        corroboration.offer(segment);
                    }
                }
            }
        }
        corroboration.examine(index, store, maintenance);
    }

    private boolean isOfThisHistory(Frame frame) throws IOException {
        PackState pack = catalog.find(frame.ref().pack());
        return frame.mark() == 0 || (pack != null && pack.admits(frame));
    }

    /** Newest first. */
    private void search(List<Frame> frames) throws IOException {
        for (int f = frames.size() - 1; f >= 0; f--) {
            maintenance.checkNotClosing();
            List<Location> locations = frames.get(f).locations();
            for (int i = locations.size() - 1; i >= 0; i--) {
                SegmentInfo segment = locations.get(i).segment();
                if (wanted.contains(segment.number()) && !mended.contains(segment.number()) && !segment.partial()) {
                    consider(locations.get(i), frames.get(f), i);
                }
            }
        }
    }

    private void consider(Location version, Frame frame, int place) throws IOException {
        long number = version.segment().number();
        Location current = segments.locate(number);
        boolean later = version.frame().pack()
                > (current == null ? newestUnreadable : current.frame().pack());
        // A later version of a segment that is intact itself may do without the source that is lost.
        boolean useful = current == null
                ? isOfThisHistory(frame) || corroboration.allows(version.segment())
                : (!current.isAt(version)
                        && current.segment()
                                .fingerprint()
                                .equals(version.segment().fingerprint())
                        && (!segments.isWholeSource(number) || (later && damaged.contains(number))));
        if (!useful || !segments.isReadable(version)) {
            return;
        }
        version.segment().sources().forEach(wanted::add);
        if (current == null || !current.segment().partial()) {
            found.add(number);
        }
        if (adopt) {
            Body body = segments.body(version);
            Hints hints = later ? catalog.hints(frame).get(place) : Hints.NONE;
            maintenance.beforeChange();
            if (later ? segments.move(current, body, hints) : store.healer().healFromEarlier(body)) {
                found.add(number);
                mended.add(number);
            }
        }
    }
}
