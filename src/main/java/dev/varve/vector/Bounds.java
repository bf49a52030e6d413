package dev.varve.vector;

import static dev.varve.vector.RollingHash.WINDOW;

import java.util.Objects;

/** The argument checks of {@link Kernel}. The C code has none of its own. */
final class Bounds {
    private Bounds() {}

    /** For {@code from < to}. */
    static void checkWindows(byte[] data, int from, int to) {
        Objects.checkFromToIndex((long) from - WINDOW, to - 1L, data.length);
    }

    static void checkGaps(byte[] target, int[] gaps, byte[] basis, int low, int high) {
        Objects.checkFromToIndex(low, high, basis.length);
        long total = 0;
        for (int i = 0; i < gaps.length; i += 2) {
            total += gaps[i + 1] - Objects.checkFromToIndex(gaps[i], gaps[i + 1], target.length);
        }
        Objects.checkIndex(total, Matches.MAX_BYTES + 1L);
    }

    static void checkRanges(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
        Objects.checkFromIndexSize(aFrom, length, a.length);
        Objects.checkFromIndexSize(bFrom, length, b.length);
    }

    static void checkRows(byte[] factors, Rows in, Rows out, int length) {
        long count = (long) in.count() * out.count();
        Objects.checkIndex(count - 1, Math.min(factors.length, Galois.MAX_FACTORS));
        Objects.checkIndex(length % 64, 1);
        for (Rows rows : new Rows[] {in, out}) {
            Objects.checkIndex(rows.count() - 1, Galois.MAX_FACTORS);
            Objects.checkFromToIndex(0, length, rows.stride());
            Objects.checkFromIndexSize((rows.count() - 1L) * rows.stride(), length, rows.bytes().length);
        }
    }

    static void checkMessages(byte[] data, int[] offsets, int[] lengths, int count, byte[] digests) {
        Objects.checkFromIndexSize(0, 32L * count, digests.length);
        for (int i = 0; i < count; i++) {
            Objects.checkFromIndexSize(offsets[i], lengths[i], data.length);
        }
    }
}
