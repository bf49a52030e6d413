package dev.varve.vector;

import java.util.Arrays;

/**
 * The check that a kernel passes before it is trusted with data. The answers are the Java twin's, kept as constants
 * because running the twin would slow every start.
 */
final class KnownAnswer {
    private static final int MARKS = 0x193d78f6;
    private static final int DIGESTS = 0xf2e77d1d;
    private static final int PRODUCTS = 0x6bd1136b;
    private static final int CORRECTIONS = 0x41a80f5c;

    /** Enough to fill every lane, refill some, and end on few. */
    private static final int MESSAGES = 20;

    private KnownAnswer() {}

    static boolean isGivenBy(Kernel kernel) {
        byte[] data = new byte[1024];
        int state = 1;
        for (int i = 0; i < data.length; i++) {
            state = state * 1664525 + 1013904223;
            data[i] = (byte) (state >>> 24);
        }
        return marks(kernel, data) == MARKS
                && digests(kernel, data) == DIGESTS
                && compares(kernel, data)
                && products(kernel, data) == PRODUCTS
                && corrections(kernel, data) == CORRECTIONS;
    }

    /** A shifted copy with one byte changed is two runs, on a diagonal that has to be searched for. */
    private static boolean compares(Kernel kernel, byte[] data) {
        byte[] copy = Arrays.copyOfRange(data, 7, 907);
        copy[500]++;
        Matches found = new Matches();
        kernel.match(copy, new int[] {0, 900}, data, 0, data.length, 0, found);
        int[] runs = Arrays.copyOfRange(found.work, Matches.TABLE, Matches.TABLE + 3 * found.count);
        return Arrays.equals(runs, new int[] {0, 500, 7, 501, 399, 508})
                && kernel.same(copy, 0, data, 7, 500)
                && !kernel.same(copy, 0, data, 7, 501);
    }

    /** Five outputs are a whole group and a rest. */
    private static int products(Kernel kernel, byte[] data) {
        Rows out = new Rows(new byte[5 * 64], 5, 64);
        kernel.multiplyAdd(Arrays.copyOf(data, 15), new Rows(data, 3, 100), out, 64);
        return Arrays.hashCode(out.bytes());
    }

    /** Text of three letters, spelled with literals and one long match, is full of wrong predictions. */
    private static int corrections(Kernel kernel, byte[] data) {
        byte[] text = new byte[240];
        int[] list = new int[201];
        for (int i = 0; i < text.length; i++) {
            text[i] = (byte) ((data[i % 200] & 255) % 3);
            list[Math.min(i, 200)] = i < 200 ? text[i] : Tokens.match(40, 200);
        }
        MatchModel model = new MatchModel(MatchModel.LAZY, 3, 8, 3, 190, 20, 32, 16, 4, 8);
        byte[] code = new byte[256];
        int size = kernel.writeCorrections(model, new Tokens(text, 0, 0, new int[] {2 * text.length}, list), code);
        return 31 * Arrays.hashCode(code) + size;
    }

    private static int marks(Kernel kernel, byte[] data) {
        int[] positions = new int[128];
        int count = kernel.marks(data, RollingHash.WINDOW, data.length + 1, 1 << 28, positions);
        return 31 * Arrays.hashCode(positions) + count;
    }

    private static int digests(Kernel kernel, byte[] data) {
        int[] offsets = new int[MESSAGES];
        int[] lengths = new int[MESSAGES];
        for (int i = 0; i < MESSAGES; i++) {
            offsets[i] = i;
            lengths[i] = 29 * i;
        }
        byte[] digests = new byte[32 * MESSAGES];
        kernel.sha256(data, offsets, lengths, MESSAGES, (byte) 0xa5, digests);
        return Arrays.hashCode(digests);
    }
}
