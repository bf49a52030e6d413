package dev.varve.volume.check;

import dev.varve.VarveException;
import dev.varve.dedup.PackState;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.storage.Framing;
import dev.varve.volume.engine.Engine;
import java.io.IOException;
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

    private final Engine engine;
    private final Packs packs;
    private final Findings findings;
    private final Set<FrameRef> damaged = new LinkedHashSet<>();
    private long misplaced;

    PackCheck(Engine engine, Findings findings) {
        this.engine = engine;
        this.packs = engine.disk().packs();
        this.findings = findings;
    }

    void run() throws IOException {
        engine.index().forEach(Table.PACK.prefix(), row -> check(PackState.decode(row.number(), row.value())));
        if (misplaced > 0) {
            findings.add(
                    Finding.Kind.INDEX, "the index has lost track of " + misplaced + " segments that the packs hold");
        }
    }

    /** What repair should withdraw. */
    Set<FrameRef> damaged() {
        return damaged;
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
        }
        for (Frame frame : frames) {
            engine.checkNotClosing();
            try {
                packs.confirm(frame.ref());
            } catch (VarveException e) {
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
        if (engine.index().get(Table.WITHDRAWN.key(frame.pack(), frame.offset())) == null && damaged.add(frame)) {
            findings.add(Finding.Kind.PACK, message);
        }
    }
}
