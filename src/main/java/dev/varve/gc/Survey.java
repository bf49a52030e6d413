package dev.varve.gc;

import dev.varve.dedup.segments.PackState;
import dev.varve.engine.Engine;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Sets the packs' tables against the marks, to tell how much of each pack is needed. It changes nothing. */
final class Survey {
    private final Engine engine;
    private final Marks marks;
    private final Horizon horizon;
    private final DamageScope damage;
    private final List<PackUse> packs = new ArrayList<>();

    /** Surveys the packs up to the horizon. */
    Survey(Engine engine, Marks marks, Horizon horizon) throws IOException {
        this.engine = engine;
        this.marks = marks;
        this.horizon = horizon;
        this.damage = new DamageScope(engine, marks, horizon.segment());
        engine.index().forEach(Table.PACK.prefix(), row -> {
            engine.maintenance().checkNotClosing();
            if (row.number() <= horizon.pack()) {
                packs.add(use(PackState.decode(row.number(), row.value())));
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
        Packs files = engine.disk().packs();
        List<Long> debris = new ArrayList<>();
        for (long pack : files.list()) {
            if (pack <= horizon.pack() && engine.index().get(Table.PACK.key(pack)) == null) {
                if (damage.missingSegments() > 0 && damage.listsMissing(files.frames(pack, Long.MAX_VALUE))) {
                    return List.of();
                }
                debris.add(pack);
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
        Location current = engine.store().segments().locate(location.segment().number());
        return current != null
                && current.isAt(location)
                && current.segment().fingerprint().equals(location.segment().fingerprint());
    }

    private PackUse use(PackState state) throws IOException {
        Packs files = engine.disk().packs();
        List<Frame> frames = files.frames(state.id(), state.length());
        long frameBytes = 0;
        double kept = 0;
        long bodies = 0;
        long bases = 0;
        long dead = 0;
        long needed = 0;
        for (Frame frame : frames) {
            double density = (double) frame.ref().length() / Math.max(1, frame.bodyLength());
            frameBytes += frame.ref().length();
            for (Location location : frame.locations()) {
                SegmentInfo segment = location.segment();
                if (!state.isDropped(segment.number()) && isCurrent(location)) {
                    long body = keeps(segment.number()) ? segment.bodyLength() : 0;
                    kept += body * density;
                    bodies += body;
                    bases += marks.isDeadBase(segment.number()) ? body : 0;
                    dead += body == 0 ? 1 : 0;
                    needed += marks.isNeeded(segment.number()) ? 1 : 0;
                }
            }
        }
        boolean flawed = !state.isClosed()
                || !engine.index()
                        .scan(Table.WITHDRAWN.key(state.id()), null, 1)
                        .isEmpty();
        long keptBytes = (long) Math.ceil(kept * state.length() / Math.max(1, frameBytes));
        return new PackUse(
                state.id(),
                Math.max(0, files.size(state.id())),
                keptBytes,
                Math.max(0, bodies - (long) kept),
                bases,
                dead,
                flawed,
                damage.concerns(state, frames, needed));
    }
}
