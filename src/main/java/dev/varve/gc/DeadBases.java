package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.NumberSet;
import dev.varve.pack.Location;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Cursor;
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
import java.util.stream.Collectors;

/**
 * Weighs a batch of dead bases: segments that no file has any more, kept only because live recipes copy from them.
 * One is worth dissolving when enough of the space that it takes is wasted.
 */
final class DeadBases {

    /** The memory that one basis takes here, and that one run takes while it is dissolved. */
    private static final int BASIS_MEMORY = 256;

    private static final int RUN_MEMORY = 96;
    private static final int SLICES = 128;

    private final SegmentStore segments;
    private final Maintenance maintenance;
    private final Marks marks;
    private final Census census;
    private final long memory;
    private final NavigableMap<Long, Basis> bases = new TreeMap<>();
    private long lastWeighed;

    /** Bases to dissolve together. */
    record Choice(Set<Long> bases, long wastedBytes, long rewrittenBytes) {}

    private static final class Basis {
        final long pack;
        /** The slices of the segment that some live recipe copies. */
        final BitSet used = new BitSet(SLICES);

        final int length;
        final int bodyLength;
        final double storedBytes;
        int runs;
        int users;
        /** A damaged segment copies from it, and cannot be rewritten. */
        boolean pinned;

        Basis(Location location) {
            pack = location.frame().pack();
            storedBytes = location.storedBytes();
            length = location.segment().length();
            bodyLength = location.segment().bodyLength();
        }

        double waste() {
            double usedShare = Math.min(1, (double) used.cardinality() * length / SLICES / bodyLength);
            return BasisWaste.of(storedBytes, usedShare, (double) runs / Math.max(1, users));
        }

        boolean isWasteful() {
            return !pinned && BasisWaste.isWorthDissolving(waste(), storedBytes);
        }
    }

    DeadBases(SegmentStore segments, Maintenance maintenance, Marks marks, Census census, long memory) {
        this.segments = segments;
        this.maintenance = maintenance;
        this.marks = marks;
        this.census = census;
        this.memory = memory;
    }

    /**
     * Chooses among the dead bases after number {@code after}, in groups that can be dissolved within the memory. Each
     * basis is weighed once. It stays if its pack would not be worth rewriting even without it.
     */
    Cursor<Choice> choices(long after, List<PackUse> packs, double minGarbage) {
        lastWeighed = after;
        return new Cursor<>(previous -> {
            List<Choice> choices = List.of();
            while (choices.isEmpty() && weighNextBatch()) {
                choices = group(worthwhilePacks(packs, minGarbage));
            }
            return choices;
        });
    }

    /** The live segments that copy from some of these. */
    NumberSet usersOf(Set<Long> sources) throws IOException {
        NumberSet users = new NumberSet();
        census.forEachPossibleUser(sources, marks.liveSegments(), number -> {
            maintenance.checkNotClosing();
            SegmentInfo info = segments.info(number);
            if (info != null && info.sources().stream().anyMatch(sources::contains)) {
                users.add(number);
            }
        });
        return users;
    }

    /** Takes as many bases as fit in memory, and reads the recipes that copy from them. False if none were left. */
    private boolean weighNextBatch() throws IOException {
        bases.clear();
        NumberSet sources = marks.sources();
        for (long number = sources.after(lastWeighed);
                number > 0 && bases.size() < memory / BASIS_MEMORY;
                number = sources.after(number)) {
            Location location = marks.isDeadBasis(number) ? segments.locate(number) : null;
            if (location != null) {
                bases.put(number, new Basis(location));
            }
            lastWeighed = number;
        }
        for (long user : usersOf(bases.keySet())) {
            maintenance.checkNotClosing();
            if (!Failures.isUndamaged(() -> noteUse(segments.body(user).recipe()))) {
                requireNonNull(segments.info(user)).sources().stream()
                        .map(bases::get)
                        .filter(Objects::nonNull)
                        .forEach(basis -> basis.pinned = true);
            }
        }
        return !bases.isEmpty();
    }

    private List<Choice> group(Set<Long> worthwhilePacks) {
        bases.values().removeIf(basis -> !basis.isWasteful() || !worthwhilePacks.contains(basis.pack));
        List<Choice> choices = new ArrayList<>();
        while (!bases.isEmpty()) {
            Set<Long> chosen = new HashSet<>();
            double wasted = 0;
            double rewritten = 0;
            for (long room = memory / RUN_MEMORY; room > 0 && !bases.isEmpty(); ) {
                chosen.add(bases.firstKey());
                Basis basis = bases.pollFirstEntry().getValue();
                wasted += basis.waste();
                rewritten += basis.storedBytes
                        + (double) BasisWaste.OVERHEAD * basis.users
                        + (double) BasisWaste.BYTES_PER_RUN * basis.runs;
                room -= Math.min(basis.runs, 4L * basis.runs / Math.max(1, basis.users));
            }
            choices.add(new Choice(chosen, (long) wasted, (long) rewritten));
        }
        return choices;
    }

    private void noteUse(Recipe recipe) {
        for (Run run : recipe.runs()) {
            Basis basis = run.kind() == Run.Kind.COPY ? bases.get(run.source()) : null;
            if (basis != null) {
                // Rounding to the nearest slice is unbiased.
                basis.used.set(slice(run.sourceStart(), basis), slice(run.sourceStart() + run.length(), basis));
                basis.runs++;
            }
        }
        for (long source : recipe.sources()) {
            Basis basis = bases.get(source);
            if (basis != null) {
                basis.users++;
            }
        }
    }

    /** The packs with enough garbage and waste together. */
    private Set<Long> worthwhilePacks(List<PackUse> packs, double minGarbage) {
        Map<Long, Double> waste = new HashMap<>();
        bases.values().forEach(basis -> waste.merge(basis.pack, basis.isWasteful() ? basis.waste() : 0, Double::sum));
        return packs.stream()
                .filter(use -> !use.doubtful()
                        && use.garbageBytes() + waste.getOrDefault(use.pack(), 0.0) >= minGarbage * use.fileBytes())
                .map(PackUse::pack)
                .collect(Collectors.toSet());
    }

    private static int slice(int offset, Basis basis) {
        return (int) Math.min(SLICES, Math.round((double) offset * SLICES / basis.length));
    }
}
