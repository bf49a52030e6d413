package dev.varve.dataset;

import java.util.EnumMap;
import java.util.Map;

/** Counts of what happened to files, in one step or in several together. */
final class Transitions {
    private final Tally<State> held = new Tally<>();
    private final Tally<State> modified = new Tally<>();
    private final Tally<State> deleted = new Tally<>();
    private long arrived;
    private long gone;
    private long revived;

    void held(State state) {
        held.add(state, 1);
    }

    void modified(State state) {
        modified.add(state, 1);
    }

    void deleted(State state) {
        deleted.add(state, 1);
    }

    /** Of {@code gone} paths that the step before deleted, {@code revived} are among the new files. */
    void arrived(long files, long gone, long revived) {
        this.arrived += files;
        this.gone += gone;
        this.revived += revived;
    }

    void addAll(Transitions other) {
        other.held.counts().forEach(held::add);
        other.modified.counts().forEach(modified::add);
        other.deleted.counts().forEach(deleted::add);
        arrived(other.arrived, other.gone, other.revived);
    }

    /** Where no file was in a state, the rates of {@code all} steps fill in, and failing that this step's mean. */
    Rates rates(Transitions all) {
        Map<State, Rates.Fate> fates = new EnumMap<>(State.class);
        for (State state : State.values()) {
            Transitions source = held.counts().containsKey(state) ? this : all;
            long files = source.held.counts().getOrDefault(state, 0L);
            Rates.Fate fate = files == 0
                    ? new Rates.Fate(share(modified.total(), held.total()), share(deleted.total(), held.total()))
                    : new Rates.Fate(
                            share(source.modified.counts().getOrDefault(state, 0L), files),
                            share(source.deleted.counts().getOrDefault(state, 0L), files));
            fates.put(
                    state,
                    new Rates.Fate(modified.isEmpty() ? 0 : fate.modified(), deleted.isEmpty() ? 0 : fate.deleted()));
        }
        return new Rates(
                share(arrived, held.total()), gone > 0 ? share(revived, gone) : share(all.revived, all.gone), fates);
    }

    private static double share(long part, long whole) {
        return whole == 0 ? 0 : (double) part / whole;
    }
}
