package dev.varve.dataset;

import static java.util.Objects.requireNonNull;

import java.util.Map;

/**
 * The Markov model, as fractions. A file that is neither modified nor deleted becomes unmodified.
 *
 * @param arrival new files for each existing one
 * @param revival the share of the paths deleted by the step before that new files take again
 */
record Rates(double arrival, double revival, Map<State, Fate> fates) {
    /** What a step does to the files in one state. */
    record Fate(double modified, double deleted) {}

    Fate of(State state) {
        return requireNonNull(fates.get(state));
    }
}
