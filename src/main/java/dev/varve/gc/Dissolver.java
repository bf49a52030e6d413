package dev.varve.gc;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.index.NumberSet;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/**
 * Rewrites the live segments that copy from dead bases, so that the bases can go. The first segment that copies a range
 * of a basis takes it as its own bytes and becomes its heir; the others then copy from that heir. The newest segments
 * come first, because they are restored most often and live longest.
 *
 * <p>An heir is always stored before the segments that copy from it, so a commit may fall anywhere.
 */
final class Dissolver {
    /** Within a stretch of this many segments the order is ascending, so that frames still follow the files. */
    private static final int STRETCH = 512;

    /** A shorter copy costs about as much as its bytes. */
    private static final int MIN_COPY = 16;

    private final Maintenance maintenance;
    private final SegmentStore segments;
    private final Set<Long> bases;
    /** For each basis, by offset in it, the copies that would rebuild it from its heirs. */
    private final Map<Long, NavigableMap<Integer, Run>> heirs = new HashMap<>();

    Dissolver(ObjectStore store, Maintenance maintenance, Set<Long> bases) {
        this.segments = store.segments();
        this.maintenance = maintenance;
        this.bases = bases;
    }

    void dissolve(NumberSet users) throws IOException {
        Deque<Long> stretches = new ArrayDeque<>();
        long count = 0;
        for (long number : users) {
            if (count++ % STRETCH == 0) {
                stretches.push(number);
            }
        }
        for (long first : stretches) {
            long number = first;
            for (int i = 0; i < STRETCH && number > 0; i++, number = users.after(number)) {
                long user = number;
                // A damaged segment keeps its recipe, and so its bases.
                Failures.isUndamaged(() -> rewrite(user));
            }
        }
    }

    private void rewrite(long number) throws IOException {
        maintenance.beforeChange();
        Location location = segments.locate(number);
        if (location == null || location.segment().partial()) {
            return;
        }
        Recipe old = segments.body(location).recipe();
        byte[] bytes = new byte[location.segment().length()];
        SegmentPrint print = segments.read(number, bytes.length, bytes, 0);
        Set<Long> sources = new HashSet<>(old.sources());
        sources.removeAll(bases);
        List<Run> runs = new ArrayList<>();
        List<Run> inherited = new ArrayList<>();
        for (Run run : old.runs()) {
            if (run.kind() == Run.Kind.COPY && bases.contains(run.source())) {
                redirect(run, sources, runs, inherited);
            } else {
                runs.add(run);
            }
        }
        Recipe recipe = Recipe.of(runs, bytes.length, Run.Kind.OWN);
        Hints hints = segments.hints(bytes, print, recipe);
        if (segments.move(location, recipe, bytes, hints)) {
            for (Run run : inherited) {
                noteNewOwner(run, number);
            }
        }
    }

    /** Adds copies from heirs for what they have of a run; the ranges without an heir go to {@code inherited}. */
    private void redirect(Run run, Set<Long> sources, List<Run> runs, List<Run> inherited) {
        NavigableMap<Integer, Run> known = heirs.getOrDefault(run.source(), Collections.emptyNavigableMap());
        int shift = run.start() - run.sourceStart();
        int end = run.sourceStart() + run.length();
        for (int at = run.sourceStart(); at < end; ) {
            Map.Entry<Integer, Run> floor = known.floorEntry(at);
            Run heir = floor != null && floor.getValue().end() > at ? floor.getValue() : null;
            int stop = Math.min(end, heir != null ? heir.end() : Objects.requireNonNullElse(known.higherKey(at), end));
            if (heir == null) {
                inherited.add(Run.copy(at + shift, stop - at, run.source(), at));
            } else if (stop - at >= MIN_COPY
                    && (sources.contains(heir.source()) || sources.size() < Recipe.PLANNED_SOURCES)) {
                sources.add(heir.source());
                runs.add(Run.copy(at + shift, stop - at, heir.source(), heir.sourceStart() + at - heir.start()));
            }
            at = stop;
        }
    }

    private void noteNewOwner(Run copy, long heir) {
        NavigableMap<Integer, Run> known = heirs.computeIfAbsent(copy.source(), unused -> new TreeMap<>());
        // One segment may have copied a range twice; the first stands.
        Map.Entry<Integer, Run> before = known.lowerEntry(copy.sourceStart() + copy.length());
        if (copy.length() >= MIN_COPY && (before == null || before.getValue().end() <= copy.sourceStart())) {
            known.put(copy.sourceStart(), Run.copy(copy.sourceStart(), copy.length(), heir, copy.start()));
        }
    }
}
