package dev.varve.check;

import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;

/** Passes findings on as they are made, and counts them by kind. */
final class Findings {
    private final Checker.Listener listener;
    private final Map<Finding.Kind, Long> counts = new EnumMap<>(Finding.Kind.class);

    Findings(Checker.Listener listener) {
        this.listener = listener;
    }

    void add(Finding.Kind kind, String message) throws IOException {
        add(new Finding(kind, null, message));
    }

    void add(Finding finding) throws IOException {
        counts.merge(finding.kind(), 1L, Long::sum);
        listener.found(finding);
    }

    long count(Finding.Kind kind) {
        return counts.getOrDefault(kind, 0L);
    }

    long total() {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }
}
