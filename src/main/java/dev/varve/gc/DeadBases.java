package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.engine.Engine;
import dev.varve.index.NumberSet;
import dev.varve.pack.Frame;
import dev.varve.pack.FrameRef;
import dev.varve.pack.Location;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Weighs a batch of dead bases: segments that no file has any more, kept only because live recipes copy from them.
 * One is worth dissolving when enough of the space that it takes is wasted.
 */
final class DeadBases {

    /** The memory that one base takes here, and that one run takes while it is dissolved. */
    private static final int BASE_MEMORY = 256;

    private static final int RUN_MEMORY = 96;
    private static final int SLICES = 128;

    private final Engine engine;
    private final Marks marks;
    private final long memory;
    private final NavigableMap<Long, Base> bases = new TreeMap<>();

    /** The bases to dissolve, the live segments that copy from them, and the last base that was considered. */
    record Choice(Set<Long> bases, NumberSet users, long wastedBytes, long rewrittenBytes, long lastConsidered) {}

    private static final class Base {
        final long pack;
        /** The slices of the segment that some live recipe copies. */
        final BitSet used = new BitSet(SLICES);

        final int length;
        final int bodyLength;
        final FrameRef frame;
        int runs;
        int users;
        double storedBytes;
        /** A damaged segment copies from it, and cannot be rewritten. */
        boolean pinned;

        Base(Location location) {
            frame = location.frame();
            pack = frame.pack();
            length = location.segment().length();
            bodyLength = location.segment().bodyLength();
        }

        double waste() {
            double usedShare = Math.min(1, (double) used.cardinality() * length / SLICES / bodyLength);
            return BaseWaste.of(storedBytes, usedShare, (double) runs / Math.max(1, users));
        }

        boolean isWasteful() {
            return !pinned && BaseWaste.isWorthDissolving(waste(), storedBytes);
        }
    }

    DeadBases(Engine engine, Marks marks) {
        this.engine = engine;
        this.marks = marks;
        this.memory = engine.memory() / 32;
    }

    /**
     * Chooses among the dead bases after number {@code after}, as many as fit in memory; null if there are none. A
     * base stays if its pack would not be worth rewriting even without it.
     */
    @Nullable
    Choice choose(long after, List<PackUse> packs, double minGarbage) throws IOException {
        bases.clear();
        NumberSet sources = marks.sources();
        for (long number = sources.after(after);
                number > 0 && bases.size() < memory / BASE_MEMORY;
                number = sources.after(number)) {
            Location location =
                    marks.isDeadBase(number) ? engine.store().segments().locate(number) : null;
            if (location != null) {
                bases.put(number, new Base(location));
            }
        }
        if (bases.isEmpty()) {
            return null;
        }
        NumberSet candidates = measureUse();
        Set<Long> worthwhile = worthwhilePacks(packs, minGarbage);
        Set<Long> chosen = new HashSet<>();
        long room = memory / RUN_MEMORY;
        double wasted = 0;
        double rewritten = 0;
        long last = after;
        for (Map.Entry<Long, Base> entry : bases.entrySet()) {
            Base base = entry.getValue();
            if (base.isWasteful() && worthwhile.contains(base.pack)) {
                chosen.add(entry.getKey());
                wasted += base.waste();
                rewritten += base.storedBytes
                        + (double) BaseWaste.OVERHEAD * base.users
                        + (double) BaseWaste.BYTES_PER_RUN * base.runs;
                room -= Math.min(base.runs, 4L * base.runs / Math.max(1, base.users));
            }
            last = entry.getKey();
            if (room <= 0) {
                break;
            }
        }
        return new Choice(chosen, usersOf(chosen, candidates), (long) wasted, (long) rewritten, last);
    }

    /** Reads the recipes of the live segments that copy from the batch, and returns those segments. */
    private NumberSet measureUse() throws IOException {
        NumberSet users = usersOf(bases.keySet(), marks.liveSegments());
        for (long number : users) {
            engine.maintenance().checkNotClosing();
            long user = number;
            if (!Failures.isUndamaged(
                    () -> noteUse(engine.store().segments().body(user).recipe()))) {
                requireNonNull(engine.store().segments().info(user)).sources().stream()
                        .map(bases::get)
                        .filter(Objects::nonNull)
                        .forEach(base -> base.pinned = true);
            }
        }
        return users;
    }

    private void noteUse(Recipe recipe) {
        for (Run run : recipe.runs()) {
            Base base = run.kind() == Run.Kind.COPY ? bases.get(run.source()) : null;
            if (base != null) {
                // Rounding to the nearest slice is unbiased.
                base.used.set(slice(run.sourceStart(), base), slice(run.sourceStart() + run.length(), base));
                base.runs++;
            }
        }
        for (long source : recipe.sources()) {
            Base base = bases.get(source);
            if (base != null) {
                base.users++;
            }
        }
    }

    /** Fills in each base's share of its frame, and finds the packs with enough garbage and waste together. */
    private Set<Long> worthwhilePacks(List<PackUse> packs, double minGarbage) throws IOException {
        Map<Long, List<Base>> byPack = new HashMap<>();
        for (Base base : bases.values()) {
            byPack.computeIfAbsent(base.pack, unused -> new ArrayList<>()).add(base);
        }
        Set<Long> worthwhile = new HashSet<>();
        for (PackUse use : packs) {
            List<Base> inPack = byPack.getOrDefault(use.pack(), List.of());
            Map<FrameRef, Integer> bodies = new HashMap<>();
            for (Frame frame :
                    inPack.isEmpty() ? List.<Frame>of() : engine.disk().packs().frames(use.pack(), Long.MAX_VALUE)) {
                bodies.put(frame.ref(), frame.bodyLength());
            }
            double waste = use.garbageBytes();
            for (Base base : inPack) {
                base.storedBytes = (double) base.frame.length()
                        * base.bodyLength
                        / bodies.getOrDefault(base.frame, base.bodyLength);
                waste += base.isWasteful() ? base.waste() : 0;
            }
            if (!use.doubtful() && waste >= minGarbage * use.fileBytes()) {
                worthwhile.add(use.pack());
            }
        }
        return worthwhile;
    }

    private NumberSet usersOf(Set<Long> some, NumberSet among) throws IOException {
        NumberSet users = new NumberSet();
        for (long number = among.after(0); number > 0 && !some.isEmpty(); number = among.after(number)) {
            engine.maintenance().checkNotClosing();
            SegmentInfo info = engine.store().segments().info(number);
            if (info != null && info.sources().stream().anyMatch(some::contains)) {
                users.add(number);
            }
        }
        return users;
    }

    private static int slice(int offset, Base base) {
        return (int) Math.min(SLICES, Math.round((double) offset * SLICES / base.length));
    }
}
