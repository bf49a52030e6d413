package dev.varve.estimate;

/** The draws that fall into one file, as offsets in it. Taking them all moves the draws' origin past the file. */
final class FileDraws {
    private final Draws draws;
    private final DataRanges stretches;
    private boolean more = true;

    FileDraws(Draws draws, SourceFile file) {
        this.draws = draws;
        this.stretches = new DataRanges(file);
    }

    /** The next offset, or {@link Draws#NONE}. */
    long peek() {
        while (more && draws.peek() >= stretches.length()) {
            draws.pass(stretches.length());
            more = stretches.next();
        }
        return more ? stretches.start() + draws.peek() : Draws.NONE;
    }

    /** Takes the draws before an offset, and returns how many there were. */
    int takeBefore(long offset) {
        int count = 0;
        for (; peek() < offset; count++) {
            draws.next();
        }
        return count;
    }
}
