package dev.varve.vector;

/**
 * How a deflate encoder is expected to choose its matches. docs/format.md defines the prediction that follows from
 * these numbers, and it never changes.
 *
 * @param style {@link #GREEDY}, {@link #REFILLED}, {@link #LAZY} or {@link #WEIGHING}
 * @param hashBytes how many bytes select a position's chain: 3 or 4
 * @param shortest the least length of a match
 * @param reach the greatest distance
 * @param far the greatest distance of a match of 3 bytes
 * @param depth how many positions of a chain are tried
 * @param nice the length that ends a search
 * @param good the length from which a lazy look at the next position has a quarter of the depth
 * @param lazy the length from which the next position is not looked at; in the greedy styles, the greatest length of
 *     a match whose inner positions enter the chains
 */
public record MatchModel(
        int style,
        int hashBytes,
        int hashBits,
        int shortest,
        int reach,
        int far,
        int depth,
        int nice,
        int good,
        int lazy) {
    /** Takes each match as it is found. */
    public static final int GREEDY = 0;

    /** Greedy, and starts afresh after an empty block, with the text before as its dictionary. */
    public static final int REFILLED = 1;

    /** Gives a match up for a longer one at the next position. */
    public static final int LAZY = 2;

    /** Gives a match up for one at the next position that is better by length and distance together. */
    public static final int WEIGHING = 3;

    /** How many numbers a model has. */
    public static final int FIELDS = 10;

    public MatchModel {
        if (!(within(style, GREEDY, WEIGHING)
                && within(hashBytes, 3, 4)
                && within(hashBits, 8, 16)
                && within(shortest, hashBytes, 8)
                && within(reach, 1, Tokens.WINDOW)
                && within(far, 0, Tokens.WINDOW)
                && within(depth, 0, 4096)
                && within(nice, 8, Tokens.LONGEST)
                && within(good, 0, Tokens.LONGEST)
                && within(lazy, 0, Tokens.LONGEST))) {
            throw new IllegalArgumentException("not a match model");
        }
    }

    /** The inverse of {@link #fields}. */
    public static MatchModel of(int[] f) {
        return new MatchModel(f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7], f[8], f[9]);
    }

    /** In the order of the format and of native/varve.h. */
    public int[] fields() {
        return new int[] {style, hashBytes, hashBits, shortest, reach, far, depth, nice, good, lazy};
    }

    private static boolean within(int value, int least, int most) {
        return value >= least && value <= most;
    }
}
