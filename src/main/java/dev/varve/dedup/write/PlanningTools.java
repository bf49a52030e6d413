package dev.varve.dedup.write;

import dev.varve.vector.Kernel;

/** What the planners of one store share. Thread-safe. */
public final class PlanningTools implements AutoCloseable {
    final boolean deviations;
    final DeviationJudge judge;
    final Differ differ = new Differ(Kernel.best());

    public PlanningTools(boolean deviations, boolean compressed) {
        this.deviations = deviations;
        judge = new DeviationJudge(compressed);
    }

    @Override
    public void close() {
        judge.close();
    }
}
