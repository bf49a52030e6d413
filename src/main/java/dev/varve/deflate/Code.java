package dev.varve.deflate;

import org.jspecify.annotations.Nullable;

/** A canonical Huffman code, which may leave some strings of bits unused. Immutable. */
final class Code {
    static final int MAX_BITS = 15;

    /** What {@link #decode} gives for bits that start no word: a symbol that no alphabet has. */
    private static final int UNUSED = 511 << 4;

    private static final int QUICK_BITS = 10;

    /** For each symbol its word, in the order of writing, times 16, plus its length. */
    private final int[] words;

    private final int[] counts;
    private final short[] sorted;
    private final short[] quick = new short[1 << QUICK_BITS];

    private Code(int[] lengths, int[] counts) {
        this.counts = counts;
        words = new int[lengths.length];
        sorted = new short[lengths.length];
        int[] nextWord = new int[MAX_BITS + 1];
        int[] nextPlace = new int[MAX_BITS + 1];
        for (int bits = 1; bits < MAX_BITS; bits++) {
            nextWord[bits + 1] = (nextWord[bits] + counts[bits]) << 1;
            nextPlace[bits + 1] = nextPlace[bits] + counts[bits];
        }
        for (int symbol = 0; symbol < lengths.length; symbol++) {
            int bits = lengths[symbol];
            if (bits > 0) {
                int word = Integer.reverse(nextWord[bits]++) >>> (32 - bits);
                words[symbol] = word << 4 | bits;
                sorted[nextPlace[bits]++] = (short) symbol;
                for (int i = word; bits <= QUICK_BITS && i < quick.length; i += 1 << bits) {
                    quick[i] = (short) (symbol << 4 | bits);
                }
            }
        }
    }

    /** The code with these lengths, or null if there are too many short ones. */
    static @Nullable Code of(int[] lengths) {
        int[] counts = new int[MAX_BITS + 1];
        int used = 0;
        for (int bits : lengths) {
            counts[bits]++;
            used += bits == 0 ? 0 : 1 << (MAX_BITS - bits);
        }
        return used > 1 << MAX_BITS ? null : new Code(lengths, counts);
    }

    /** The symbol that these bits start with, times 16, plus the length of its word. */
    int decode(long bits) {
        int entry = quick[(int) bits & (quick.length - 1)];
        return entry != 0 ? entry : decodeLong(bits);
    }

    /** A symbol's word, times 16, plus its length; 0 if it has none. */
    int word(int symbol) {
        return words[symbol];
    }

    void write(int symbol, Bits out) {
        out.put(words[symbol] >>> 4, words[symbol] & 15);
    }

    private int decodeLong(long bits) {
        int beyond = 0;
        int place = 0;
        for (int length = 1; length <= MAX_BITS; length++) {
            beyond = beyond << 1 | ((int) (bits >>> (length - 1)) & 1);
            if (beyond < counts[length]) {
                return sorted[place + beyond] << 4 | length;
            }
            beyond -= counts[length];
            place += counts[length];
        }
        return UNUSED;
    }
}
