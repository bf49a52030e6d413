package dev.varve.check;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.NumberSet;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;

/**
 * Checks every pack's header, table and frames against their checksums, and the index against the tables. Damage that
 * has been withdrawn is known, and no finding.
 */
final class PackCheck {
    /** In place of a frame's offset, this withdraws a pack's header, table or length. */
    private static final long WHOLE_PACK = 0;

    private final PackCatalog catalog;
    private final ObjectStore store;
    private final Maintenance maintenance;
    private final Packs packs;
    private final Findings findings;
    /** The packs that a repair must look at again. */
    private final NumberSet flagged = new NumberSet();

    private boolean repairing;
    private boolean recovered;
    private long withdrawn;
    private long misplaced;

    PackCheck(PackCatalog catalog, ObjectStore store, Maintenance maintenance, Findings findings) {
        this.catalog = catalog;
        this.store = store;
        this.maintenance = maintenance;
        this.packs = catalog.files();
        this.findings = findings;
    }

    void run() throws IOException {
        catalog.forEach(this::check);
        if (hasRecovered()) {
            findings.add(
                    Finding.Kind.PACK, "data that was withdrawn as damaged is intact again, but not yet back in use");
        }
        if (misplaced > 0) {
            findings.add(
                    Finding.Kind.INDEX, "the index has lost track of " + misplaced + " segments that the packs hold");
        }
    }

    /** Withdraws the damaged frames, and takes back into use what has been restored since. */
    void repair() throws IOException {
        repairing = true;
        for (long pack : flagged) {
            check(requireNonNull(catalog.find(pack)));
        }
    }

    /** Withdraws a frame from which a segment could not be rebuilt. */
    void withdrawSuspect(FrameRef frame) throws IOException {
        if (!catalog.isWithdrawn(frame)) {
            withdraw(frame, Failures.isUndamaged(() -> packs.confirm(frame)));
        }
    }

    long withdrawnFrames() {
        return withdrawn;
    }

    /** Whether repair takes anything back into use. */
    boolean hasRecovered() {
        return recovered;
    }

    /** Returns whether the frame had been withdrawn as unreadable. */
    private boolean noteIntact(FrameRef frame) throws IOException {
        if (!catalog.isWithdrawnAsUnreadable(frame)) {
            return false;
        }
        recovered = true;
        flagged.add(frame.pack());
        if (repairing) {
            maintenance.beforeChange();
            catalog.reinstate(frame);
        }
        return true;
    }

    /** Stores again the segments of a restored frame that were healed only in part while it was away. */
    private void restoreWhole(Frame frame) throws IOException {
        SegmentStore segments = store.segments();
        for (Location whole : frame.locations()) {
            Location current = segments.locate(whole.segment().number());
            if (current != null
                    && current.segment().partial()
                    && !whole.segment().partial()) {
                Body body = segments.body(whole);
                maintenance.beforeChange();
                store.locked(() -> segments.move(current, body.recipe(), body.ownBytesInPlace(), Hints.NONE));
            }
        }
    }

    private void withdraw(FrameRef frame, boolean passesChecksum) throws IOException {
        maintenance.beforeChange();
        catalog.withdraw(frame, passesChecksum);
        withdrawn++;
    }

    private void check(PackState pack) throws IOException {
        long size = packs.size(pack.id());
        List<Frame> frames = packs.frames(pack.id(), pack.length());
        boolean listed = packs.table(pack.id()) != null;
        boolean restored = false;
        FrameRef whole = new FrameRef(pack.id(), WHOLE_PACK, 0);
        String name = Packs.name(pack.id());
        if (size < pack.length()) {
            report(
                    whole,
                    name
                            + (size < 0
                                    ? " is missing"
                                    : " is truncated: it has " + size + " of " + pack.length() + " bytes"));
        } else if (pack.isClosed() ? !listed : !listed && Packs.lengthOf(frames) != pack.length()) {
            report(whole, name + (pack.isClosed() ? " has a damaged table" : " has damaged frames"));
        } else if (!packs.hasIntactHeader(pack.id())) {
            report(whole, name + " has a damaged header");
        } else {
            restored = noteIntact(whole);
        }
        for (Frame frame : frames) {
            maintenance.checkNotClosing();
            boolean intact = true;
            try {
                packs.confirm(frame.ref());
            } catch (VarveException e) {
                Failures.passUnlessDamage(e);
                report(frame.ref(), String.valueOf(e.getMessage()));
                intact = false;
            }
            if (intact && (noteIntact(frame.ref()) || restored) && repairing) {
                restoreWhole(frame);
            }
            for (Location location : frame.locations()) {
                misplaced += pack.isDropped(location.segment().number()) || isIndexed(location) ? 0 : 1;
            }
        }
    }

    /** Whether the index has this version of the segment, or a later one. */
    private boolean isIndexed(Location location) throws IOException {
        Location indexed = store.segments().locate(location.segment().number());
        if (indexed == null
                || !indexed.segment().fingerprint().equals(location.segment().fingerprint())) {
            return false;
        }
        int order = Long.compare(indexed.frame().pack(), location.frame().pack());
        return order > 0
                || (order == 0 && indexed.frame().offset() >= location.frame().offset());
    }

    private void report(FrameRef frame, String message) throws IOException {
        if (catalog.isWithdrawn(frame)) {
            return;
        }
        if (repairing) {
            withdraw(frame, false);
        } else {
            flagged.add(frame.pack());
            findings.add(Finding.Kind.PACK, message);
        }
    }
}
