package dev.varve.kernel;

import static dev.varve.kernel.RollingHash.WINDOW;

import java.util.Objects;

/** The argument checks of {@link Kernel}. The C code has none of its own. */
final class Bounds {
    private Bounds() {}

    /** For {@code from < to}. */
    static void checkWindows(byte[] data, int from, int to) {
        Objects.checkFromToIndex((long) from - WINDOW, to - 1L, data.length);
    }

    static void checkAnchors(byte[] data, int from, int to, int bits, int[] table) {
        Objects.checkFromToIndex(from, to, data.length);
        Objects.checkIndex(bits - 1, 30);
        Objects.checkIndex((1 << bits) - 1, table.length);
    }

    static void checkMessages(byte[] data, int[] offsets, int[] lengths, int count, byte[] digests) {
        Objects.checkFromIndexSize(0, 32L * count, digests.length);
        for (int i = 0; i < count; i++) {
            Objects.checkFromIndexSize(offsets[i], lengths[i], data.length);
        }
    }
}
