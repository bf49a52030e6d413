package dev.varve.dedup.write;

import dev.varve.vector.Kernel;

/** What the planners of one store share. Thread-safe. */
public final class PlanningTools implements AutoCloseable {
    volatile boolean deviations;
    final DeviationJudge judge = new DeviationJudge();
    final Differ differ = new Differ(Kernel.best());

    public PlanningTools(boolean deviations, boolean compressed) {
        configure(deviations, compressed);
    }

    public void configure(boolean withDeviations, boolean compressed) {
        deviations = withDeviations;
        judge.setCompressed(compressed);
    }

    @Override
    public void close() {
        judge.close();
    }
}
