package dev.varve.dataset;

import java.util.Locale;

/** What the last step did to a file that exists. The Markov model's fourth state is {@link ChunkTree#deleted}. */
enum State {
    NEW('N'),
    MODIFIED('M'),
    UNMODIFIED('U');

    private final char tag;

    State(char tag) {
        this.tag = tag;
    }

    /** The byte in a saved tree. */
    char tag() {
        return tag;
    }

    /** The word in a profile. */
    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
