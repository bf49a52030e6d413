package dev.varve.vector;

/**
 * The cyclic polynomial that chooses cuts. It is part of the format.
 *
 * <p>The hash of a window is the XOR of each byte's 32-bit word, rotated left once for every byte after it. A byte's
 * word is the XOR of one entry for each of its nibbles, so that a vector shuffle can stand in for the table look-up.
 */
public final class RollingHash {
    /** Not a multiple of the word size, or a run of one byte would cancel to 0. */
    public static final int WINDOW = 63;

    // Entry i is the first four bytes of the SHA-256 of "varve low i" or "varve high i".
    private static final int[] LOW = {
        0x6532b5e9, 0xda2d8769, 0xd19fae0d, 0x05bde09c, 0x68d9647e, 0xc81c52c8, 0x0565dacf, 0x70826f96,
        0xce983a5a, 0x04e37228, 0x71edbdd4, 0x13cce8db, 0x0bc2a8d2, 0xc45eb36a, 0xf0f4ea06, 0x85dd969a
    };
    private static final int[] HIGH = {
        0x823686bf, 0x1c33def3, 0xebf88952, 0xfa59c337, 0x62eb41af, 0x57c2e00b, 0xf3bcaac7, 0x0090a4d7,
        0xa94bbbbb, 0xaaf562e9, 0xfdd94690, 0xf1b07726, 0x0efed954, 0xcfec5587, 0x4ed73aea, 0xff221156
    };
    private static final int[] WORDS = new int[256];

    static {
        for (int b = 0; b < WORDS.length; b++) {
            WORDS[b] = LOW[b & 15] ^ HIGH[b >> 4];
        }
    }

    private RollingHash() {}

    /** The hash of {@code data[end - WINDOW, end)}. */
    public static int of(byte[] data, int end) {
        int hash = 0;
        for (int i = end - WINDOW; i < end; i++) {
            hash = Integer.rotateLeft(hash, 1) ^ word(data[i]);
        }
        return hash;
    }

    static int word(byte b) {
        return WORDS[b & 0xff];
    }
}
