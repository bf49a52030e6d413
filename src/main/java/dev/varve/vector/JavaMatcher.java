package dev.varve.vector;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * One call of {@link Kernel#match}, and the twin of native/match.c. It follows a diagonal (a place in the basis minus
 * one in the target) across small changes, and hashes the basis only when that fails.
 */
final class JavaMatcher {
    /** The bytes that one hash covers, and so the shortest run on a new diagonal, which costs more recipe. */
    private static final int ANCHOR = 32;

    /** The distance between the places of the basis that are hashed. */
    private static final int STRIDE = 16;

    /** How far past a difference the diagonal is tried before any hashing. */
    private static final int PATIENCE = 96;

    /** A run this long is no accident, so its diagonal is worth coming back to. */
    private static final int TRUSTED = 256;

    private static final int MAX_STEP = 63;
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final byte[] target;
    private final byte[] basis;
    private final int low;
    private final int high;
    private final Matches found;

    /** The size of the hash table; 0 until the basis is hashed. */
    private int bits;

    /** The diagonals of the last run and of the last trusted one, and where that one ended. */
    private int diagonal;

    private int home;
    private int trustedEnd;

    /** What is left of the gap. */
    private int from;

    private int end;

    /** The run found last. */
    private int start;

    private int stop;

    JavaMatcher(byte[] target, byte[] basis, int low, int high, int diagonal, Matches found) {
        this.target = target;
        this.basis = basis;
        this.low = low;
        this.high = high;
        this.diagonal = diagonal;
        this.home = diagonal;
        this.found = found;
    }

    void cover(int gapStart, int gapEnd) {
        from = gapStart;
        trustedEnd = gapStart;
        end = gapEnd;
        int shortRuns = 0;
        // A string of short runs may be a wrong diagonal through similar rows, so look for better now and then.
        while ((shortRuns > 1 && Integer.bitCount(shortRuns) == 1 && probe()) || resume() || search()) {
            shortRuns = stop - start >= TRUSTED ? 0 : shortRuns + 1;
            found.add(start, stop - start, start + diagonal);
            if (shortRuns == 0) {
                home = diagonal;
                trustedEnd = stop;
            }
            from = stop;
        }
    }

    private boolean resume() {
        for (int at = from; at < from + PATIENCE && at + Matches.MIN_RUN <= end; at++) {
            if (extend(at, home, Matches.MIN_RUN) || (diagonal != home && extend(at, diagonal, Matches.MIN_RUN))) {
                return true;
            }
        }
        return false;
    }

    /** Looks for a trusted run through the differing bytes at {@link #from}, which are what tells similar rows apart. */
    private boolean probe() {
        if (!prepare(TRUSTED)) {
            return false;
        }
        for (int at = from - STRIDE / 2; at < from + STRIDE / 2; at++) {
            int place = lookUp(at);
            if (place >= 0 && extend(from, place - at, TRUSTED)) {
                return true;
            }
        }
        return false;
    }

    private boolean search() {
        if (!prepare(ANCHOR)) {
            return false;
        }
        // Steps grow with the distance from the last trusted run, and stay odd so that they meet the basis's stride.
        for (int at = from; at + ANCHOR <= end; at += Math.min(MAX_STEP, (at - trustedEnd) >> 7) | 1) {
            if (extend(at, home, ANCHOR)) {
                return true;
            }
            int place = lookUp(at);
            if (place >= 0 && extend(at, place - at, ANCHOR)) {
                return true;
            }
        }
        return false;
    }

    /** Takes the run through {@code at} on a diagonal, if it has at least {@code min} bytes within the gap. */
    private boolean extend(int at, int along, int min) {
        int place = at + along;
        if (place < low || place > high - Long.BYTES || word(target, at) != word(basis, place)) {
            return false;
        }
        int room = Math.min(end - at, high - place);
        int differs = Arrays.mismatch(target, at, at + room, basis, place, place + room);
        int last = at + (differs < 0 ? room : differs);
        int first = at;
        while (first > from && first + along > low && target[first - 1] == basis[first - 1 + along]) {
            first--;
        }
        if (last - first < min) {
            return false;
        }
        start = first;
        stop = last;
        diagonal = along;
        return true;
    }

    /** Whether both sides have {@code min} bytes. If so, the basis is hashed, the earliest place winning each slot. */
    private boolean prepare(int min) {
        if (end - from < min || high - low < min) {
            return false;
        }
        if (bits == 0) {
            bits = Math.min(Matches.TABLE_BITS, 33 - Integer.numberOfLeadingZeros((high - low) / STRIDE));
            Arrays.fill(found.work, 0, 1 << bits, 0);
            for (int place = high - ANCHOR; place >= low; place -= STRIDE) {
                found.work[slot(basis, place)] = place + 1;
            }
        }
        return true;
    }

    /** A place in the basis whose bytes may be those at {@code at}, or -1. */
    private int lookUp(int at) {
        return found.work[slot(target, at)] - 1;
    }

    private int slot(byte[] data, int at) {
        long mixed = word(data, at) * 0x9e37_79b9_7f4a_7c15L
                + word(data, at + 8) * 0xc2b2_ae3d_27d4_eb4fL
                + word(data, at + 16) * 0x1656_67b1_9e37_79f9L
                + word(data, at + 24) * 0x85eb_ca77_c2b2_ae63L;
        return (int) (mixed >>> (64 - bits));
    }

    private static long word(byte[] data, int at) {
        return (long) LONGS.get(data, at);
    }
}
