package dev.varve.dataset;

/** The kind of file that a step makes. */
record Arrival(int depth, String extension, Gain gain) {
    /** A new file that resembles one of a first tree. */
    static Arrival like(Traits file) {
        return new Arrival(
                file.depth(), file.extension(), new Gain(file.unique(), 0, 0, file.dup1(), file.dup2(), file.more()));
    }
}
