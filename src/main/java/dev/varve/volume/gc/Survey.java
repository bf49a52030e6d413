package dev.varve.volume.gc;

import dev.varve.dedup.PackState;
import dev.varve.dedup.SegmentStore;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.SegmentInfo;
import dev.varve.volume.engine.Engine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Sets the packs' tables against the marks, to tell how much of each pack is needed. It changes nothing. */
final class Survey {
    private final Engine engine;
    private final Marks marks;
    private final Horizon horizon;

    private final Set<Long> partial = new HashSet<>();

    Survey(Engine engine, Marks marks, Horizon horizon) {
        this.engine = engine;
        this.marks = marks;
        this.horizon = horizon;
    }

    /** The packs up to the horizon, oldest first. */
    List<PackUse> packs() throws IOException {
        Map<Long, Boolean> needed = new HashMap<>();
        noteNeededPacks(marks.liveSegments(), needed);
        noteNeededPacks(marks.sources(), needed);
        List<PackUse> uses = new ArrayList<>();
        engine.index().forEach(Table.PACK.prefix(), row -> {
            engine.checkNotClosing();
            if (row.number() <= horizon.pack()) {
                uses.add(use(PackState.decode(row.number(), row.value()), needed.getOrDefault(row.number(), false)));
            }
        });
        return uses;
    }

    /**
     * Whether a live segment needs bytes that a partly healed one lacks. An older, whole version may yet come back, so
     * nothing may be dropped. Call {@link #packs} first.
     */
    boolean lacksBytes() throws IOException {
        SegmentStore segments = engine.store().segments();
        NumberSet live = marks.liveSegments();
        for (long number = live.after(0); number > 0 && !partial.isEmpty(); number = live.after(number)) {
            SegmentInfo info = segments.info(number);
            if (info != null
                    && (info.partial()
                            || (!Collections.disjoint(info.sources(), partial) && !segments.isSound(number)))) {
                return true;
            }
        }
        return false;
    }

    /** The pack files up to the horizon that the journal does not know: what crashes left behind. */
    List<Long> debris() throws IOException {
        List<Long> debris = new ArrayList<>();
        for (long pack : engine.disk().packs().list()) {
            if (pack <= horizon.pack() && engine.index().get(Table.PACK.key(pack)) == null) {
                debris.add(pack);
            }
        }
        return debris;
    }

    /** Whether a segment must stay: it is needed, or too new to judge. */
    boolean keeps(long segment) {
        return segment > horizon.segment() || marks.isNeeded(segment);
    }

    /** Whether this is the segment's newest version. */
    boolean isCurrent(Location location) throws IOException {
        Location current = engine.store().segments().locate(location.segment().number());
        return current != null && current.isAt(location);
    }

    private PackUse use(PackState state, boolean missingData) throws IOException {
        Packs packs = engine.disk().packs();
        long frameBytes = 0;
        double kept = 0;
        long bodies = 0;
        long bases = 0;
        long dead = 0;
        for (Frame frame : packs.frames(state.id(), state.length())) {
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
                Math.max(0, packs.size(state.id())),
                keptBytes,
                Math.max(0, bodies - (long) kept),
                bases,
                dead,
                flawed,
                missingData);
    }

    /** Notes for each pack that holds some of the segments whether any of those is in a frame that is gone. */
    private void noteNeededPacks(NumberSet segments, Map<Long, Boolean> missing) throws IOException {
        FrameRef last = null;
        for (long number = segments.after(0); number > 0; number = segments.after(number)) {
            Location location = engine.store().segments().locate(number);
            if (location != null && location.segment().partial()) {
                partial.add(number);
            }
            if (location != null && !location.frame().equals(last)) {
                engine.checkNotClosing();
                last = location.frame();
                boolean gone = engine.disk().packs().size(last.pack()) < last.offset() + last.length()
                        || engine.index().get(Table.WITHDRAWN.key(last.pack(), last.offset())) != null;
                missing.merge(last.pack(), gone, Boolean::logicalOr);
            }
        }
    }
}
