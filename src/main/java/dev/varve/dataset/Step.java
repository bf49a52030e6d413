package dev.varve.dataset;

/** What happens between one snapshot and the next: how many files change, and the distributions of their kinds. */
record Step(Rates rates, Tally<Arrival> arrivals, Tally<Target> deletions, Tally<Change> changes) {}
