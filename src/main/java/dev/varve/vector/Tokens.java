package dev.varve.vector;

import java.util.Objects;

/**
 * Some text and the literals and matches that a deflate stream spells it with. A token below 256 is a literal; any
 * other is {@code distance << 9 | length}.
 *
 * @param text holds the history from {@code from} to {@code start}, and then the bytes of the blocks
 * @param blocks for each, twice its length, plus 1 if it is stored and so has no tokens
 * @param list the tokens of all blocks, and no more
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record Tokens(byte[] text, int from, int start, int[] blocks, int[] list) {
    /** The greatest distance. */
    public static final int WINDOW = 32768;

    /** The greatest length. */
    public static final int LONGEST = 258;

    /** The most bytes in the blocks. */
    public static final int MAX_TEXT = 4 << 20;

    public static int match(int length, int distance) {
        return distance << 9 | length;
    }

    public static boolean isLiteral(int token) {
        return token >>> 8 == 0;
    }

    /** Of a match. */
    public static int length(int token) {
        return token & 511;
    }

    /** Of a match. */
    public static int distance(int token) {
        return token >>> 9;
    }

    /** How many bytes of text a token stands for. */
    public static int size(int token) {
        return isLiteral(token) ? 1 : length(token);
    }

    /** Where the text of the last block ends. Throws {@link IndexOutOfBoundsException} unless all is within bounds. */
    public int end() {
        long total = 0;
        for (int block : blocks) {
            total += block >>> 1;
        }
        Objects.checkIndex(total, MAX_TEXT + 1L);
        Objects.checkFromToIndex(from, start, text.length);
        Objects.checkIndex(start - from, WINDOW + 1);
        return Objects.checkFromIndexSize(start, (int) total, text.length) + (int) total;
    }
}
