package dev.varve.capacity;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.VolumePath;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/** Predicts what moving paths from one volume to others would free and take. Targets are numbered as given. */
public final class Migration {
    /** Each move is charged this share of the goal, so that a few large moves beat many small ones. */
    private static final double MOVE_PENALTY = 0.01;

    private final SketchFile source;
    private final List<SketchFile> targets;
    private final Sketch sketch;

    /** What a group frees at the source, and takes in each target if all of it goes there. */
    public record Quote(Usage source, List<Bounded> takes) {}

    /** One step; its figures assume the steps before. */
    public record Move(VolumePath path, int target, Bounded frees, Bounded takes) {}

    /** {@code takes} has the total of each target. */
    public record Schedule(List<Move> moves, Bounded frees, List<Bounded> takes) {}

    private record Candidate(VolumePath path, BitSet group, BitSet units, long entries) {}

    private record Option(Candidate candidate, int target, double frees, double lacking, double score) {}

    public Migration(SketchFile source, List<SketchFile> targets) throws VarveException {
        Set<UUID> volumes = new HashSet<>(Set.of(source.volume));
        for (SketchFile target : targets) {
            if (!volumes.add(target.volume)) {
                throw new VarveException(Reason.INVALID, "two of the sketches are of the same volume");
            }
        }
        this.source = source;
        this.targets = targets;
        this.sketch = source.sketch;
    }

    /**
     * Whether what a target takes is an upper bound: sketches see shared segments, not the blocks and deviations that
     * it will find too. If it compresses less than the source, or keeps no deviations, it may take more instead.
     */
    public boolean isUpperBound(int target) {
        return targets.get(target).packsAsWellAs(source);
    }

    public Quote quote(List<VolumePath> paths) throws VarveException {
        BitSet group = sketch.places.group(paths);
        Usage usage = sketch.usage(group);
        BitSet units = sketch.unitsOf(group);
        return new Quote(
                usage,
                destinations().stream()
                        .map(target -> target.cost(target.lacks(units), usage.entries()))
                        .toList());
    }

    /** The entries of the root, or of the first folder beneath it that has several. */
    public List<VolumePath> topPaths() {
        List<VolumePath> paths = sketch.places.children(0);
        while (paths.size() == 1) {
            List<VolumePath> beneath = sketch.places.children(sketch.places.find(paths.get(0)));
            if (beneath.isEmpty()) {
                break;
            }
            paths = beneath;
        }
        return paths;
    }

    /** Greedily moves the path that frees most for what it takes, until the goal is met or no path is left. */
    public Schedule free(long goal, List<VolumePath> paths) throws VarveException {
        List<Candidate> candidates = candidates(paths);
        List<Destination> destinations = destinations();
        double[] lacking = new double[targets.size()];
        long[] entries = new long[targets.size()];
        List<Move> moves = new ArrayList<>();
        BitSet gone = new BitSet();
        double freed = 0;
        while (!candidates.isEmpty() && frees(freed, sketch.sizes.entries(gone)).bytes() < goal) {
            Option best = best(candidates, destinations, gone, MOVE_PENALTY * goal);
            Candidate chosen = best.candidate;
            Destination target = destinations.get(best.target);
            moves.add(new Move(
                    chosen.path,
                    best.target,
                    frees(best.frees, chosen.entries),
                    target.cost(best.lacking, chosen.entries)));
            freed += best.frees;
            lacking[best.target] += best.lacking;
            entries[best.target] += chosen.entries;
            target.receive(chosen.units);
            gone.or(chosen.group);
            candidates.remove(chosen);
        }
        List<Bounded> takes = new ArrayList<>();
        for (int i = 0; i < targets.size(); i++) {
            takes.add(
                    entries[i] == 0 ? new Bounded(0, 0, 0) : destinations.get(i).cost(lacking[i], entries[i]));
        }
        return new Schedule(moves, frees(freed, sketch.sizes.entries(gone)), takes);
    }

    private Option best(List<Candidate> candidates, List<Destination> destinations, BitSet gone, double penalty) {
        Option best = null;
        for (Candidate candidate : candidates) {
            BitSet after = (BitSet) gone.clone();
            after.or(candidate.group);
            double frees = 0;
            BitSet units = candidate.units;
            for (int unit = units.nextSetBit(0); unit >= 0; unit = units.nextSetBit(unit + 1)) {
                frees += sketch.units.get(unit).factor(sketch.threshold)
                        * (sketch.freed(unit, after).bytes()
                                - sketch.freed(unit, gone).bytes());
            }
            for (int target = 0; target < destinations.size(); target++) {
                double lacking = destinations.get(target).lacks(units);
                double score = (frees + (double) candidate.entries * Unit.NAME_FREED)
                        / (lacking + (double) candidate.entries * Unit.NAME_BYTES + penalty);
                if (best == null || score > best.score) {
                    best = new Option(candidate, target, frees, lacking, score);
                }
            }
        }
        return requireNonNull(best);
    }

    private List<Candidate> candidates(List<VolumePath> paths) throws VarveException {
        List<Candidate> candidates = new ArrayList<>();
        BitSet taken = new BitSet();
        for (VolumePath path : new LinkedHashSet<>(paths)) {
            BitSet group = sketch.places.group(List.of(path));
            if (group.intersects(taken)) {
                throw new VarveException(Reason.INVALID, path + " lies inside or above another of the paths");
            }
            taken.or(group);
            candidates.add(new Candidate(path, group, sketch.unitsOf(group), sketch.sizes.entries(group)));
        }
        return candidates;
    }

    private Bounded frees(double sampled, long entries) {
        return Bounded.of(Math.max(0, sampled), sketch.threshold).plus(entries * Unit.NAME_FREED);
    }

    private List<Destination> destinations() {
        return targets.stream()
                .map(target -> new Destination(sketch, target.sketch))
                .toList();
    }
}
