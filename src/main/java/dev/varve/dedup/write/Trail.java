package dev.varve.dedup.write;

import dev.varve.dedup.segments.PendingSegments;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;

/** Where a stream's previous segment ended among stored bytes: the best guess for the next segment's basis. */
final class Trail {
    private static final int MAX_BACKOFF = 32;
    private static final int SUBSTANTIAL = 1024;

    /** This many bytes in a row with nothing in common with stored ones show that a stream is new. */
    private static final long ALL_NEW = 8 << 20;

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

    /** How many segments are to go without a search by similarity, and how many after the next fruitless one. */
    private int skipsLeft;

    private int nextBackoff;

    private long unfamiliar;

    /** A copy to plan with, since a plan may have to be made again. */
    Trail copy() {
        Trail copy = new Trail();
        copy.set(segment, offset);
        copy.prefetched = prefetched;
        copy.provisional = provisional;
        copy.provisionalSavings = provisionalSavings;
        copy.skipsLeft = skipsLeft;
        copy.nextBackoff = nextBackoff;
        copy.unfamiliar = unfamiliar;
        return copy;
    }

    /** Takes the real numbers of segments that have just been published. */
    void renumber(PendingSegments pending) {
        segment = pending.published(segment);
        prefetched = pending.published(prefetched);
        provisional = pending.published(provisional);
    }

    /** Whether the stream has long shared nothing, so that a sample of each segment's keys will do for now. */
    boolean isAllNew() {
        return unfamiliar >= ALL_NEW;
    }

    /** Notes whether a segment of the stream shares anything with stored ones. */
    void noteSharing(boolean familiar, int length) {
        unfamiliar = familiar ? 0 : unfamiliar + length;
    }

    /** Whether to search by similarity now. Data that only seems familiar is searched ever more rarely. */
    boolean maySearch() {
        skipsLeft = Math.max(0, skipsLeft - 1);
        return skipsLeft == 0;
    }

    /** Notes whether comparing a segment with stored ones paid. */
    void noteSearch(boolean fruitful) {
        skipsLeft = fruitful ? 0 : nextBackoff;
        nextBackoff = fruitful ? 0 : Math.min(MAX_BACKOFF, 2 * nextBackoff + 1);
    }

    void set(long number, int start) {
        segment = number;
        offset = start;
    }

    /** Follows a new segment's last substantial copy to the segment's end. */
    void follow(Recipe recipe, int length) {
        int longest = 0;
        for (Run run : recipe.runs()) {
            longest = Math.max(longest, run.kind() == Run.Kind.COPY ? run.length() : 0);
        }
        segment = 0;
        for (Run run : recipe.runs()) {
            if (run.kind() == Run.Kind.COPY && run.length() >= Math.min(longest, SUBSTANTIAL)) {
                set(run.source(), run.sourceStart() + length - run.start());
            }
        }
    }
}
