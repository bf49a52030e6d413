package dev.varve.dedup;

import dev.varve.pack.Recipe;
import dev.varve.pack.Run;

/** Where a stream's previous segment ended among stored bytes: the best guess for the next segment's basis. */
final class Trail {
    /** A segment number, or 0 if there is no guess. */
    long segment;

    /** The offset in that segment at which the stream is expected to go on. */
    int offset;

    /** The segments up to this number have had their frames requested. */
    long prefetched;

    /** The segment that holds the stream's uncut tail as of its last snapshot, or 0 after a cut. */
    long provisional;

    /** What storing that tail saved, to be counted if it turns out to be the stream's last segment. */
    Savings provisionalSavings = new Savings();

    void set(long number, int start) {
        segment = number;
        offset = start;
    }

    /** Follows a new segment's last substantial copy to the segment's end. */
    void follow(Recipe recipe, int length) {
        segment = 0;
        for (Run run : recipe.runs()) {
            if (run.kind() == Run.Kind.COPY && (segment == 0 || run.length() >= 128)) {
                set(run.source(), run.sourceStart() + length - run.start());
            }
        }
    }
}
