package dev.varve.volume.check;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.PackState;
import dev.varve.dedup.SegmentStore;
import dev.varve.index.Change;
import dev.varve.index.Table;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.volume.engine.Engine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Checks every pack's header, table and frames against their checksums, and the index against the tables. Damage that
 * has been withdrawn is known, and no finding.
 */
final class PackCheck {
    /** In place of a frame's offset, this withdraws a pack's header, table or length. */
    private static final long WHOLE_PACK = 0;

    /** A withdrawal's value if the frame passed its checksum and was wrong all the same, so that it is never undone. */
    private static final byte[] WRONG_CONTENT = {1};

    private final Engine engine;
    private final Packs packs;
    private final Findings findings;
    private final Set<FrameRef> damaged = new LinkedHashSet<>();
    private final Set<FrameRef> recovered = new LinkedHashSet<>();
    private final List<Location> wholeAgain = new ArrayList<>();
    private long misplaced;

    PackCheck(Engine engine, Findings findings) {
        this.engine = engine;
        this.packs = engine.disk().packs();
        this.findings = findings;
    }

    void run() throws IOException {
        engine.index().forEach(Table.PACK.prefix(), row -> check(PackState.decode(row.number(), row.value())));
        if (hasRecovered()) {
            findings.add(
                    Finding.Kind.PACK, "data that was withdrawn as damaged is intact again, but not yet back in use");
        }
        if (misplaced > 0) {
            findings.add(
                    Finding.Kind.INDEX, "the index has lost track of " + misplaced + " segments that the packs hold");
        }
    }

    /** What repair should withdraw. */
    Set<FrameRef> damaged() {
        return damaged;
    }

    /** Withdraws the damaged frames and the given suspects, and takes back into use what has been restored since. */
    void repair(Set<FrameRef> suspects) throws IOException {
        for (FrameRef frame : recovered) {
            apply(new Change().delete(key(frame)));
        }
        for (FrameRef frame : suspects) {
            if (!recovered.contains(frame)) {
                apply(new Change().put(key(frame), passesChecksum(frame) ? WRONG_CONTENT : new byte[0]));
            }
        }
        for (FrameRef frame : damaged) {
            apply(new Change().put(key(frame), new byte[0]));
        }
        SegmentStore segments = engine.store().segments();
        for (Location whole : wholeAgain) {
            Body body = segments.body(whole);
            Location partial = requireNonNull(segments.locate(whole.segment().number()));
            engine.admission().admitSmall();
            engine.store()
                    .locked(() -> partial.segment().partial()
                            && segments.move(partial, body.recipe(), body.ownBytesInPlace(), Hints.NONE));
        }
    }

    /** Whether repair takes anything back into use. */
    boolean hasRecovered() {
        return !recovered.isEmpty() || !wholeAgain.isEmpty();
    }

    private void noteIntact(FrameRef frame) throws IOException {
        byte[] withdrawal = engine.index().get(key(frame));
        if (withdrawal != null && withdrawal.length == 0) {
            recovered.add(frame);
        }
    }

    /** Finds the segments of a restored frame that were healed only in part while it was away. */
    private void noteWhole(Frame frame) throws IOException {
        for (Location location : recovered.contains(frame.ref())
                        || recovered.contains(new FrameRef(frame.ref().pack(), WHOLE_PACK, 0))
                ? frame.locations()
                : List.<Location>of()) {
            SegmentInfo current =
                    engine.store().segments().info(location.segment().number());
            if (current != null && current.partial() && !location.segment().partial()) {
                wholeAgain.add(location);
            }
        }
    }

    private boolean passesChecksum(FrameRef frame) throws IOException {
        try {
            packs.confirm(frame);
            return true;
        } catch (VarveException e) {
            if (e.reason() != Reason.DAMAGED) {
                throw e;
            }
            return false;
        }
    }

    private void apply(Change change) throws IOException {
        engine.admission().admitSmall();
        engine.index().apply(change);
    }

    private static byte[] key(FrameRef frame) {
        return Table.WITHDRAWN.key(frame.pack(), frame.offset());
    }

    private void check(PackState pack) throws IOException {
        long size = packs.size(pack.id());
        List<Frame> frames = packs.frames(pack.id(), pack.length());
        boolean listed = packs.table(pack.id()) != null;
        long framed = Framing.HEADER_SIZE
                + frames.stream().mapToLong(frame -> frame.ref().length()).sum();
        FrameRef whole = new FrameRef(pack.id(), WHOLE_PACK, 0);
        String name = Packs.name(pack.id());
        if (size < pack.length()) {
            report(
                    whole,
                    name
                            + (size < 0
                                    ? " is missing"
                                    : " is truncated: it has " + size + " of " + pack.length() + " bytes"));
        } else if (pack.isClosed() ? !listed : !listed && framed != pack.length()) {
            report(whole, name + (pack.isClosed() ? " has a damaged table" : " has damaged frames"));
        } else if (!packs.hasIntactHeader(pack.id())) {
            report(whole, name + " has a damaged header");
        } else {
            noteIntact(whole);
        }
        for (Frame frame : frames) {
            engine.checkNotClosing();
            try {
                packs.confirm(frame.ref());
                noteIntact(frame.ref());
                noteWhole(frame);
            } catch (VarveException e) {
                Failures.passUnlessDamage(e);
                report(frame.ref(), String.valueOf(e.getMessage()));
            }
            for (Location location : frame.locations()) {
                misplaced += pack.isDropped(location.segment().number()) || isIndexed(location) ? 0 : 1;
            }
        }
    }

    /** Whether the index has this version of the segment, or a later one. */
    private boolean isIndexed(Location location) throws IOException {
        Location indexed = engine.store().segments().locate(location.segment().number());
        if (indexed == null
                || !indexed.segment().fingerprint().equals(location.segment().fingerprint())) {
            return false;
        }
        int order = Long.compare(indexed.frame().pack(), location.frame().pack());
        return order > 0
                || (order == 0 && indexed.frame().offset() >= location.frame().offset());
    }

    private void report(FrameRef frame, String message) throws IOException {
        if (engine.index().get(key(frame)) == null && damaged.add(frame)) {
            findings.add(Finding.Kind.PACK, message);
        }
    }
}
