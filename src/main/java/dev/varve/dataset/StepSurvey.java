package dev.varve.dataset;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Measures the step between two snapshots. A file is known by its path. */
final class StepSurvey {
    private final Transitions transitions = new Transitions();
    private final Tally<Arrival> arrivals = new Tally<>();
    private final Tally<Target> deletions = new Tally<>();
    private final Tally<Change> changes = new Tally<>();

    private record Modification(Target target, Difference difference) {}

    /**
     * Returns the later snapshot with the states and ages that the step gave its files.
     *
     * @param before the first snapshot, or what the survey of the step before returned
     */
    ChunkTree measure(ChunkTree before, ChunkTree after) {
        int generation = before.generation() + 1;
        ChunkCounts counts = ChunkCounts.of(before);
        ChunkCounts freed = new ChunkCounts();
        Map<String, TreeFile> unmatched = new LinkedHashMap<>();
        after.files().forEach(file -> unmatched.put(file.path(), file));
        List<TreeFile> files = new ArrayList<>();
        List<String> deleted = new ArrayList<>();
        List<Modification> modifications = new ArrayList<>();
        for (TreeFile old : before.files()) {
            TreeFile now = unmatched.remove(old.path());
            transitions.held(old.state());
            if (now == null) {
                transitions.deleted(old.state());
                deletions.add(Target.of(old, before.generation(), counts), 1);
                freed.addAll(old.chunks());
                deleted.add(old.path());
            } else if (Arrays.equals(old.chunks(), now.chunks())) {
                files.add(old.unmodified());
            } else {
                transitions.modified(old.state());
                Difference difference = new Difference(old.chunks(), now.chunks());
                modifications.add(new Modification(Target.of(old, before.generation(), counts), difference));
                freed.addAll(difference.lost());
                files.add(new TreeFile(old.path(), State.MODIFIED, generation, now.chunks()));
            }
        }
        // Only now is it known which chunks the step has freed.
        ChunkCounts added = new ChunkCounts();
        for (Modification modification : modifications) {
            Difference difference = modification.difference();
            Gain gain = gain(difference.gained(), counts, freed, added);
            int places = Traits.coarse(difference.places());
            int lost = Traits.coarse(difference.lost().length);
            changes.add(new Change(difference.pattern(), false, places, lost, gain, modification.target()), 1);
        }
        for (TreeFile file : unmatched.values()) {
            Gain gain = gain(file.chunks(), counts, freed, added);
            arrivals.add(new Arrival(Traits.depth(file), Extensions.of(file.path()), gain), 1);
            files.add(new TreeFile(file.path(), State.NEW, generation, file.chunks()));
        }
        long revived = before.deleted().stream().filter(unmatched::containsKey).count();
        transitions.arrived(unmatched.size(), before.deletedCount(), revived);
        return new ChunkTree(generation, 0, files, deleted);
    }

    Transitions transitions() {
        return transitions;
    }

    /** {@code all} holds the transitions of every step. */
    Step step(Transitions all) {
        return new Step(transitions.rates(all), arrivals, deletions, changes);
    }

    private static Gain gain(long[] chunks, ChunkCounts before, ChunkCounts freed, ChunkCounts added) {
        int[] held = new int[4];
        int repeated = 0;
        int moved = 0;
        for (long chunk : chunks) {
            int copies = before.get(chunk);
            int additions = added.add(chunk, 1);
            if (additions <= copies && freed.get(chunk) == copies) {
                moved++;
            } else if (copies == 0 && additions > 1) {
                repeated++;
            } else {
                held[Math.min(copies, 3)]++;
            }
        }
        return new Gain(held[0], repeated, moved, held[1], held[2], held[3]).map(Traits::coarse);
    }
}
