package dev.varve.vector;

import java.util.Arrays;

/** The hash chains that the predictor of matches searches: each position leads to the last one before it with its hash. */
final class Chains {
    /** How many positions of a chain a correction can name. */
    private static final int MAX_STEPS = 1024;

    private static final int RING = 2 * Tokens.WINDOW;

    /** Further back than any distance. */
    private static final int NONE = -RING;

    private final MatchModel model;
    private final byte[] text;
    private final int from;
    private final int end;
    private final int[] heads;
    private final int[] before = new int[RING];
    private int next;

    Chains(MatchModel model, byte[] text, int from, int end) {
        this.model = model;
        this.text = text;
        this.from = from;
        this.end = end;
        heads = new int[1 << model.hashBits()];
        restart(from);
    }

    /** Forgets all positions, so that the whole window before this one enters again. */
    void restart(int position) {
        Arrays.fill(heads, NONE);
        next = Math.max(from, position - Tokens.WINDOW);
    }

    /** Enters the positions up to this one. The very first has no successor in its chain. */
    void enter(int position) {
        for (; next <= position; next++) {
            before[next % RING] = NONE;
            if (next > from && next + model.hashBytes() <= end) {
                int hash = hash(next);
                before[next % RING] = heads[hash];
                heads[hash] = next;
            }
        }
    }

    /** Leaves out the positions before this one that have not entered yet. */
    void skipTo(int position) {
        next = position;
    }

    /** The best match at a position that is longer than {@code floor} and ends by {@code limit}, or 0. */
    int search(int position, int limit, int floor, int depth) {
        enter(position);
        int most = Math.min(Tokens.LONGEST, limit - position);
        int best = Math.max(floor, model.shortest() - 1);
        int found = 0;
        int at = before[position % RING];
        for (int step = 0; step < depth && best < most; step++, at = before[at % RING]) {
            if (position - at > model.reach() - Math.min(step, 1)) {
                break;
            }
            int length = text[at + best] == text[position + best] ? common(at, position, most) : 0;
            if (length > best) {
                best = length;
                found = Tokens.match(length, position - at);
                if (length >= model.nice()) {
                    break;
                }
            }
        }
        return best == 3 && Tokens.distance(found) > model.far() ? 0 : found;
    }

    /** Which of the chain's matches of this length has this distance, counted from 1; or 0 if none has. */
    int rankOf(int position, int length, int distance) {
        int rank = 0;
        int at = before[position % RING];
        for (int step = 0; step < MAX_STEPS && position - at <= distance; step++, at = before[at % RING]) {
            rank += common(at, position, length) == length ? 1 : 0;
            if (position - at == distance) {
                return rank;
            }
        }
        return 0;
    }

    /** The inverse of {@link #rankOf}; 0 if there is no such match. */
    int distanceOf(int position, int length, int rank) {
        int left = rank;
        int at = before[position % RING];
        for (int step = 0; step < MAX_STEPS && position - at <= Tokens.WINDOW; step++, at = before[at % RING]) {
            if (common(at, position, length) == length && --left == 0) {
                return position - at;
            }
        }
        return 0;
    }

    private int hash(int at) {
        int bits = model.hashBits();
        int a = text[at] & 255;
        int b = text[at + 1] & 255;
        int c = text[at + 2] & 255;
        if (model.hashBytes() == 4) {
            return ((a | b << 8 | c << 16 | text[at + 3] << 24) * 0x9e3779b1) >>> (32 - bits);
        }
        int shift = (bits + 2) / 3;
        return ((a << shift ^ b) << shift ^ c) & ((1 << bits) - 1);
    }

    private int common(int a, int b, int most) {
        int length = 0;
        while (length < most && text[a + length] == text[b + length]) {
            length++;
        }
        return length;
    }
}
