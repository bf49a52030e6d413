package dev.varve.deflate;

import dev.varve.vector.Tokens;
import java.util.Arrays;

/**
 * How deflate divides lengths and distances into a symbol and extra bits. The answers are looked up, because every
 * token needs several, and a command runs without the compiler that would make the arithmetic cheap.
 */
final class Symbols {
    static final int END = 256;
    static final int LITERALS_AND_LENGTHS = 286;
    static final int DISTANCES = 30;

    /** The symbol for 258 bytes. The one before it can say that too, with all its extra bits set. */
    static final int LONGEST = 285;

    private static final byte[] LENGTH_BITS = new byte[LITERALS_AND_LENGTHS];
    private static final int[] FIRST_LENGTH = new int[LITERALS_AND_LENGTHS];
    private static final short[] OF_LENGTH = new short[Tokens.LONGEST + 1];

    private static final byte[] DISTANCE_BITS = new byte[DISTANCES];
    private static final int[] FIRST_DISTANCE = new int[DISTANCES];
    private static final byte[] OF_DISTANCE = new byte[Tokens.WINDOW + 1];

    static {
        for (int symbol = END + 1, length = 3; symbol <= LONGEST; symbol++) {
            LENGTH_BITS[symbol] = (byte) (symbol == LONGEST ? 0 : Math.max(0, (symbol - 261) >> 2));
            FIRST_LENGTH[symbol] = Math.min(length, Tokens.LONGEST);
            length = FIRST_LENGTH[symbol] + (1 << LENGTH_BITS[symbol]);
            Arrays.fill(OF_LENGTH, FIRST_LENGTH[symbol], length, (short) symbol);
        }
        for (int symbol = 0, distance = 1; symbol < DISTANCES; symbol++) {
            DISTANCE_BITS[symbol] = (byte) Math.max(0, (symbol >> 1) - 1);
            FIRST_DISTANCE[symbol] = distance;
            distance += 1 << DISTANCE_BITS[symbol];
            Arrays.fill(OF_DISTANCE, FIRST_DISTANCE[symbol], distance, (byte) symbol);
        }
    }

    private Symbols() {}

    static int ofLength(int length) {
        return OF_LENGTH[length];
    }

    static int lengthBits(int symbol) {
        return LENGTH_BITS[symbol];
    }

    static int firstLength(int symbol) {
        return FIRST_LENGTH[symbol];
    }

    static int ofDistance(int distance) {
        return OF_DISTANCE[distance];
    }

    static int distanceBits(int symbol) {
        return DISTANCE_BITS[symbol];
    }

    static int firstDistance(int symbol) {
        return FIRST_DISTANCE[symbol];
    }
}
