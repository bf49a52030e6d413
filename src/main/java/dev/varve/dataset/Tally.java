package dev.varve.dataset;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** An empirical distribution: values, and how often each was seen. */
record Tally<T>(Map<T, Long> counts) {
    Tally() {
        this(new LinkedHashMap<>());
    }

    void add(T value, long count) {
        if (count > 0) {
            counts.merge(value, count, Long::sum);
        }
    }

    long total() {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    boolean isEmpty() {
        return counts.isEmpty();
    }

    double mean(ToDoubleFunction<T> measure) {
        double sum = 0;
        for (Map.Entry<T, Long> entry : counts.entrySet()) {
            sum += measure.applyAsDouble(entry.getKey()) * entry.getValue();
        }
        return isEmpty() ? 0 : sum / total();
    }

    /** The values that pass a test, or all of them if none does. */
    Tally<T> preferring(Predicate<T> test) {
        Tally<T> passing = new Tally<>();
        counts.forEach((value, count) -> passing.add(value, test.test(value) ? count : 0));
        return passing.isEmpty() ? this : passing;
    }

    /**
     * Draws at even intervals from a random start, so that each value comes up within one of its expected count.
     * Independent draws would add too much noise to small counts. An empty tally gives nothing.
     */
    List<T> draw(int wanted, SplitMix random) {
        List<T> drawn = new ArrayList<>();
        double start = random.fraction();
        double total = (double) total();
        long seen = 0;
        for (Map.Entry<T, Long> entry : counts.entrySet()) {
            seen += entry.getValue();
            int due = (int) Math.min(wanted, seen / total * wanted + start);
            drawn.addAll(Collections.nCopies(due - drawn.size(), entry.getKey()));
        }
        return drawn;
    }
}
