package dev.varve.dedup;

import dev.varve.kernel.Anchors;
import dev.varve.kernel.Kernel;
import dev.varve.pack.Body;
import dev.varve.pack.Run;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the runs that a new segment shares with the own bytes of a basis. It follows a diagonal (a fixed distance
 * between the two) across small changes, and hashes the basis only when that fails. Not thread-safe.
 */
final class Differ {
    /** No diagonal is known. */
    static final int UNKNOWN = Integer.MIN_VALUE;

    /** A run on the same diagonal costs two or three bytes of recipe, one on a new diagonal twice that. */
    private static final int MIN_RESUME = 16;

    private static final int MIN_JUMP = Anchors.LENGTH;
    /** How far past a difference the diagonal is tried before any hashing. */
    private static final int PATIENCE = 96;
    /** A run this long is no accident, so its diagonal is worth coming back to. */
    private static final int TRUSTED = 256;

    private static final int MAX_STEP = 63;
    private static final int MAX_BITS = 15;

    private final Kernel kernel;
    private final int[] table = new int[1 << MAX_BITS];
    private int bits;
    private boolean hashed;
    private byte[] target = new byte[0];
    private byte[] basis = target;
    private int low;
    private int high;
    /** Places in {@code basis} minus places in {@code target}: of the last run, and of the last trusted one. */
    private int diagonal;

    private int home;
    private int trustedEnd;
    private int matchStart;
    private int matchEnd;

    Differ(Kernel kernel) {
        this.kernel = kernel;
    }

    /**
     * Adds copies from {@code body} for what it can of the piece's gaps.
     *
     * @param shift where in the body's array the piece's first byte is expected, or {@link #UNKNOWN}
     */
    void match(Piece piece, List<Run> gaps, Body body, int shift, List<Run> copies) {
        target = piece.data;
        basis = body.array();
        low = body.ownStart();
        high = body.ownEnd();
        hashed = false;
        diagonal = shift == UNKNOWN ? low - piece.offset : shift - piece.offset;
        home = diagonal;
        for (Run gap : gaps) {
            int position = piece.offset + gap.start();
            int end = piece.offset + gap.end();
            int shortRuns = 0;
            trustedEnd = position;
            // A string of short runs may be a wrong diagonal through similar rows, so look for better now and then.
            while ((shortRuns > 1 && Integer.bitCount(shortRuns) == 1 && probe(position, end))
                    || resume(position, end)
                    || search(position, end)) {
                shortRuns = matchEnd - matchStart >= TRUSTED ? 0 : shortRuns + 1;
                body.addCopies(matchStart + diagonal, matchEnd - matchStart, matchStart - piece.offset, copies);
                if (shortRuns == 0) {
                    home = diagonal;
                    trustedEnd = matchEnd;
                }
                position = matchEnd;
            }
        }
    }

    private boolean resume(int from, int end) {
        for (int at = from; at < from + PATIENCE && at + MIN_RESUME <= end; at++) {
            if (extend(at, home, from, end, MIN_RESUME)
                    || (diagonal != home && extend(at, diagonal, from, end, MIN_RESUME))) {
                return true;
            }
        }
        return false;
    }

    /** Looks for a trusted run through the differing bytes at {@code from}, which is what tells similar rows apart. */
    private boolean probe(int from, int end) {
        if (end - from < TRUSTED || high - low < TRUSTED) {
            return false;
        }
        if (!hashed) {
            hashBasis();
        }
        for (int at = from - Anchors.STRIDE / 2; at < from + Anchors.STRIDE / 2; at++) {
            int place = table[Anchors.slot(target, at, bits)] - 1;
            if (place >= 0 && extend(from, place - at, from, end, TRUSTED)) {
                return true;
            }
        }
        return false;
    }

    private boolean search(int from, int end) {
        if (end - from < MIN_JUMP || high - low < MIN_JUMP) {
            return false;
        }
        if (!hashed) {
            hashBasis();
        }
        // Steps grow with the distance from the last trusted run, and stay odd so that they meet the basis's stride.
        for (int at = from; at + MIN_JUMP <= end; at += Math.min(MAX_STEP, (at - trustedEnd) >> 7) | 1) {
            if (extend(at, home, from, end, MIN_JUMP)) {
                return true;
            }
            int place = table[Anchors.slot(target, at, bits)] - 1;
            if (place >= 0 && extend(at, place - at, from, end, MIN_JUMP)) {
                return true;
            }
        }
        return false;
    }

    /** Takes the run through {@code at} on a diagonal, if it has at least {@code min} bytes within the gap. */
    private boolean extend(int at, int along, int from, int end, int min) {
        int place = at + along;
        if (place < low || place > high - Long.BYTES || Anchors.word(target, at) != Anchors.word(basis, place)) {
            return false;
        }
        int room = Math.min(end - at, high - place);
        int differs = Arrays.mismatch(target, at, at + room, basis, place, place + room);
        int stop = at + (differs < 0 ? room : differs);
        int start = at;
        while (start > from && start + along > low && target[start - 1] == basis[start - 1 + along]) {
            start--;
        }
        if (stop - start < min) {
            return false;
        }
        matchStart = start;
        matchEnd = stop;
        diagonal = along;
        return true;
    }

    private void hashBasis() {
        bits = Math.min(MAX_BITS, 33 - Integer.numberOfLeadingZeros((high - low) / Anchors.STRIDE));
        kernel.anchors(basis, low, high, bits, table);
        hashed = true;
    }
}
