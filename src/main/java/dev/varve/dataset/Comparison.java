package dev.varve.dataset;

import dev.varve.VarveException;
import org.jspecify.annotations.Nullable;

/** Runs a synthetic series beside a real one, to show how well a profile describes it. */
public final class Comparison {
    private final Series real = new Series();
    private final Series synthetic = new Series();
    private final Profile profile;
    private final long seed;
    private final boolean populate;
    private @Nullable ChunkTree tree;

    /** The totals of both series up to one snapshot. */
    public record Row(Series.Totals real, Series.Totals synthetic) {}

    /** The synthetic series starts from the first real snapshot, or with {@code populate} from the profile alone. */
    public Comparison(Profile profile, long seed, boolean populate) {
        this.profile = profile;
        this.seed = seed;
        this.populate = populate;
    }

    /** Takes the next real snapshot, and generates its counterpart. */
    public Row add(ChunkTree snapshot) throws VarveException {
        if (tree != null) {
            tree = Mutator.mutate(tree, profile, seed);
        } else {
            tree = populate ? Populator.populate(profile, profile.files(), seed) : Profiler.withoutHistory(snapshot);
        }
        return new Row(real.add(snapshot), synthetic.add(tree));
    }
}
