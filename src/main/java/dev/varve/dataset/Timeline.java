package dev.varve.dataset;

import java.time.Duration;
import java.time.Instant;

/** The times of generated files. Generations are a day apart, so that tools that go by times see what changed. */
final class Timeline {
    private static final Instant START = Instant.ofEpochSecond(1_577_836_800L);

    private Timeline() {}

    static Instant of(int generation) {
        return START.plus(Duration.ofDays(generation));
    }
}
