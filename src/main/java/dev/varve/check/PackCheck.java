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
    private final ParityCheck parity;
    private final Findings findings;

    /** Then no new data is stored, so it does not matter that an intact frame is withdrawn. */
    private final boolean readOnly;
    /** The packs that a repair must look at again. */
    private final NumberSet flagged = new NumberSet();

    private final NumberSet damaged = new NumberSet();
    /** The damaged packs, and those that lack data because of older damage, which no file may need any more. */
    private final NumberSet suspects = new NumberSet();

    private boolean repairing;
    private boolean recovered;
    private long withdrawn;
    private long misplaced;

    /** Hears of each frame that has been checked. */
    interface FrameVisitor {
        /** A frame is {@code usable} if it is intact and not withdrawn. Returns whether to go on. */
        boolean visit(Frame frame, boolean usable) throws IOException;
    }

    PackCheck(
            PackCatalog catalog,
            ObjectStore store,
            Maintenance maintenance,
            ParityCheck parity,
            Findings findings,
            boolean readOnly) {
        this.parity = parity;
        this.readOnly = readOnly;
        this.catalog = catalog;
        this.store = store;
        this.maintenance = maintenance;
        this.packs = catalog.files();
        this.findings = findings;
    }

    void run() throws IOException {
        catalog.forEach(pack -> check(pack.id()));
        summarize();
    }

    /** Reports what is counted over all packs, once they have been checked. */
    void summarize() throws IOException {
        if (hasRecovered() && !readOnly) {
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
            check(pack);
        }
    }

    /** Withdraws a frame from which a segment could not be rebuilt. */
    void withdrawSuspect(FrameRef frame) throws IOException {
        if (!catalog.isWithdrawn(frame)) {
            withdraw(frame, Failures.isUndamaged(() -> packs.confirm(frame)));
        }
    }

    /** Reports damage that the pack's checksums do not show. */
    void reportWrongContent(FrameRef frame) throws IOException {
        noteDamaged(frame.pack());
        findings.add(
                Finding.Kind.PACK,
                frame + " passes its checksum, but holds content that does not match its fingerprint");
    }

    void noteDamaged(long pack) {
        damaged.add(pack);
        suspects.add(pack);
    }

    void noteSuspect(long pack) {
        suspects.add(pack);
    }

    NumberSet damaged() {
        return damaged;
    }

    boolean isDamaged(long pack) {
        return damaged.contains(pack);
    }

    boolean isSuspect(long pack) {
        return suspects.contains(pack);
    }

    boolean hasSuspects() {
        return suspects.size() > 0;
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
                segments.move(current, body.recipe(), body.ownBytesInPlace(), Hints.NONE);
            }
        }
    }

    private void withdraw(FrameRef frame, boolean passesChecksum) throws IOException {
        maintenance.beforeChange();
        catalog.withdraw(frame, passesChecksum);
        withdrawn++;
    }

    private void check(long pack) throws IOException {
        check(pack, 0, (frame, usable) -> true);
    }

    /** Checks a pack, leaving out the frames before an offset. Returns false if the visitor stopped it early. */
    boolean check(long id, long from, FrameVisitor visitor) throws IOException {
        maintenance.checkNotClosing();
        PackState pack = requireNonNull(catalog.find(id));
        packs.forget(id);
        if (from == 0 && parity.check(pack)) {
            noteDamaged(id);
        }
        boolean hasWithdrawn = catalog.hasWithdrawn(id);
        if (hasWithdrawn) {
            noteSuspect(id);
        }
        long size = packs.size(pack.id());
        List<Frame> frames = pack.frames(packs);
        List<Frame> table = packs.table(pack.id());
        boolean listed = table != null && table.stream().allMatch(pack::admits);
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
        boolean goOn = true;
        for (Frame frame : frames) {
            if (frame.ref().offset() < from) {
                continue;
            }
            if (!goOn) {
                return false;
            }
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
            goOn = visitor.visit(frame, intact && !(hasWithdrawn && catalog.isWithdrawn(frame.ref())));
        }
        return true;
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
            noteDamaged(frame.pack());
            findings.add(Finding.Kind.PACK, message);
        }
    }
}
