package dev.varve.deflate;

/** How deflate divides lengths and distances into a symbol and extra bits. */
final class Symbols {
    static final int END = 256;
    static final int LITERALS_AND_LENGTHS = 286;
    static final int DISTANCES = 30;

    /** The symbol for 258 bytes. The one before it can say that too, with all its extra bits set. */
    static final int LONGEST = 285;

    private Symbols() {}

    static int ofLength(int length) {
        int rest = length - 3;
        int extra = Math.max(0, 29 - Integer.numberOfLeadingZeros(rest));
        return length == 258 ? LONGEST : 257 + 4 * extra + (rest >> extra);
    }

    static int lengthBits(int symbol) {
        return symbol == LONGEST ? 0 : Math.max(0, (symbol - 261) >> 2);
    }

    static int firstLength(int symbol) {
        int extra = lengthBits(symbol);
        return symbol == LONGEST ? 258 : 3 + ((symbol - 257 - 4 * extra) << extra);
    }

    static int ofDistance(int distance) {
        int extra = Math.max(0, 30 - Integer.numberOfLeadingZeros(distance - 1));
        return 2 * extra + ((distance - 1) >> extra);
    }

    static int distanceBits(int symbol) {
        return Math.max(0, (symbol >> 1) - 1);
    }

    static int firstDistance(int symbol) {
        int extra = distanceBits(symbol);
        return 1 + ((symbol - 2 * extra) << extra);
    }
}
