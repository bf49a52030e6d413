package dev.varve.dataset;

import java.util.function.IntUnaryOperator;

/**
 * Where the chunks come from that a step adds to a file.
 *
 * @param unique not in the snapshot before
 * @param repeated further copies of such chunks, in this file or another
 * @param moved taken by the same step from every file that held them, as by a rename
 * @param dup1 copies of chunks that the snapshot before held once
 * @param dup2 copies of chunks that it held twice
 * @param more copies of chunks that it held more often
 */
record Gain(int unique, int repeated, int moved, int dup1, int dup2, int more) {
    int size() {
        return unique + repeated + moved + dup1 + dup2 + more;
    }

    Gain map(IntUnaryOperator f) {
        return new Gain(
                f.applyAsInt(unique),
                f.applyAsInt(repeated),
                f.applyAsInt(moved),
                f.applyAsInt(dup1),
                f.applyAsInt(dup2),
                f.applyAsInt(more));
    }
}
