package dev.varve.dedup.write;

import dev.varve.dedup.segments.Piece;
import dev.varve.fingerprint.Merkle;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import java.util.ArrayList;
import java.util.List;

/** A recipe in the making: the runs of a new segment that need not be stored. Not thread-safe. */
final class Plan {
    /** About what a copy and the own run after it cost in a recipe. */
    static final int BYTES_PER_RUN = 4;

    private final int length;
    private final List<Run> runs;
    private int covered;

    Plan(Piece piece) {
        this(piece.length(), piece.zeroRuns());
    }

    private Plan(int length, List<Run> runs) {
        this.length = length;
        this.runs = new ArrayList<>();
        add(runs);
    }

    /** Adds runs that overlap none of the plan's. */
    void add(List<Run> more) {
        for (Run run : more) {
            covered += run.length();
        }
        runs.addAll(more);
        runs.sort((a, b) -> Integer.compare(a.start(), b.start()));
    }

    int ownBytes() {
        return length - covered;
    }

    /** What storing the segment would take, before compression. */
    int size() {
        return ownBytes() + BYTES_PER_RUN * runs.size();
    }

    int runCount() {
        return runs.size();
    }

    /** The uncovered stretches of at least {@code min} bytes. */
    List<Run> gaps(int min) {
        List<Run> gaps = new ArrayList<>();
        int position = 0;
        for (int i = 0; i <= runs.size(); i++) {
            int next = i < runs.size() ? runs.get(i).start() : length;
            if (next - position >= min) {
                gaps.add(Run.of(Run.Kind.OWN, position, next - position));
            }
            position = i < runs.size() ? runs.get(i).end() : length;
        }
        return gaps;
    }

    /** What storing each block would take, before compression. */
    int[] sizeByBlock() {
        int[] own = new int[Merkle.blocksIn(length)];
        for (Run gap : gaps(1)) {
            for (int at = gap.start(); at < gap.end(); ) {
                int stop = Math.min(gap.end(), (at / Merkle.BLOCK + 1) * Merkle.BLOCK);
                own[at / Merkle.BLOCK] += stop - at + BYTES_PER_RUN;
                at = stop;
            }
        }
        return own;
    }

    /** The plan without its copies of fewer than {@code min} bytes. */
    Plan withoutShortCopies(int min) {
        List<Run> kept = new ArrayList<>(runs);
        kept.removeIf(run -> run.kind() == Run.Kind.COPY && run.length() < min);
        return new Plan(length, kept);
    }

    Recipe recipe() {
        return Recipe.of(runs, length, Run.Kind.OWN);
    }
}
