package dev.varve.vector;

import static dev.varve.vector.BitCoder.NUMBER;

/**
 * The Java twin of {@link Kernel#writeCorrections} and {@link Kernel#readCorrections}. It predicts each token from the
 * text, and codes where the real one differs. Both directions take the same steps, so they cannot drift apart.
 */
final class JavaPredictor {
    // What the prediction is: a literal for want of a match, a literal before a better match, or a match.
    private static final int UNMATCHED = 0;
    private static final int DEFERRED = 1;
    private static final int MATCHED = 2;

    // Where each group of contexts starts; shared with native/predict.c.
    private static final int MISS = 0;
    private static final int LITERAL = MISS + 3 * 8 * 4 * 4;
    private static final int LONGER = LITERAL + 8;
    private static final int MORE = LONGER + 3;
    private static final int LESS = MORE + 3 * NUMBER;
    private static final int RANK = LESS + 3 * 8 * NUMBER;
    private static final int DISTANCE = RANK + 3 * NUMBER;
    private static final int CONTEXTS = DISTANCE + NUMBER;

    private static final int INVALID = -1;

    private final MatchModel model;
    private final Tokens tokens;
    private final Chains chains;
    private final BitCoder coder;
    private final boolean reading;

    /** Whether every prediction is taken as right, without asking the coder. */
    private final boolean exact;

    private int count;
    private int recentMisses;
    private boolean missed;

    private JavaPredictor(MatchModel model, Tokens tokens, byte[] code, boolean reading) {
        this.model = model;
        this.tokens = tokens;
        this.reading = reading;
        chains = new Chains(model, tokens.text(), tokens.from(), tokens.end());
        coder = new BitCoder(code, reading, CONTEXTS);
        exact = reading && code.length == 0;
    }

    static int write(MatchModel model, Tokens tokens, byte[] corrections) {
        JavaPredictor predictor = new JavaPredictor(model, tokens, corrections, false);
        if (!predictor.run()) {
            return -1;
        }
        return predictor.missed ? predictor.coder.finish() : 0;
    }

    static boolean read(MatchModel model, Tokens tokens, byte[] corrections) {
        return new JavaPredictor(model, tokens, corrections, true).run();
    }

    private boolean run() {
        int position = tokens.start();
        for (int block : tokens.blocks()) {
            int limit = position + (block >>> 1);
            if (limit == position && model.style() == MatchModel.REFILLED) {
                chains.restart(position);
            }
            if ((block & 1) == 0 && !block(position, limit)) {
                return false;
            }
            position = limit;
        }
        return count == tokens.list().length;
    }

    private boolean block(int start, int limit) {
        int[] list = tokens.list();
        int carried = 0;
        for (int position = start; position < limit; count++) {
            if (count == list.length || (missed && coder.isFull())) {
                return false;
            }
            int match = carried != 0 ? carried : chains.search(position, limit, 0, model.depth());
            int better = match == 0 ? 0 : better(position + 1, limit, match);
            int kind = match == 0 ? UNMATCHED : better != 0 ? DEFERRED : MATCHED;
            int token = kind == MATCHED ? match : tokens.text()[position] & 255;
            if (!exact && isMiss(kind, match, token != list[count])) {
                token = correct(position, limit, kind, match, list[count]);
            }
            if (token == INVALID || (!reading && token != list[count])) {
                return false;
            }
            list[count] = token;
            carried = Tokens.isLiteral(token) ? better : 0;
            position += Tokens.size(token);
            if (model.style() <= MatchModel.REFILLED && Tokens.size(token) > model.lazy()) {
                chains.skipTo(position);
            }
        }
        return true;
    }

    /** The match at the next position for which this one is given up, or 0. */
    private int better(int next, int limit, int match) {
        int length = Tokens.length(match);
        if (model.style() <= MatchModel.REFILLED || length >= model.lazy()) {
            return 0;
        }
        if (model.style() == MatchModel.LAZY) {
            return chains.search(next, limit, length, length >= model.good() ? model.depth() / 4 : model.depth());
        }
        int other = chains.search(next, limit, length - 1, model.depth() / 2);
        return other != 0 && 4 * (Tokens.length(other) - length) + magnitude(match) - magnitude(other) > 2 ? other : 0;
    }

    private boolean isMiss(int kind, int match, boolean written) {
        int nearness = match == 0 ? 0 : magnitude(match) / 4;
        boolean miss = coder.bit(MISS + ((kind * 8 + lengthClass(match)) * 4 + nearness) * 4 + recentMisses, written);
        recentMisses = (recentMisses << 1 | (miss ? 1 : 0)) & 3;
        missed |= miss;
        return miss;
    }

    /** Codes a token that was not predicted. */
    private int correct(int position, int limit, int kind, int match, int written) {
        if (kind == MATCHED && coder.bit(LITERAL + lengthClass(match), Tokens.isLiteral(written))) {
            return tokens.text()[position] & 255;
        }
        int expected = match == 0 ? 2 : Tokens.length(match);
        int length = Tokens.length(written);
        if (coder.bit(LONGER + kind, length > expected)) {
            length = expected + 1 + coder.number(MORE + kind * NUMBER, length - expected - 1);
        } else {
            length = expected - coder.number(LESS + (kind * 8 + lengthClass(match)) * NUMBER, expected - length);
        }
        if (length < 3 || length > Math.min(Tokens.LONGEST, limit - position)) {
            return INVALID;
        }
        int distance = Tokens.distance(written);
        int context = kind == MATCHED && length == expected ? 0 : length == 3 ? 1 : 2;
        int rank = coder.number(
                RANK + context * NUMBER,
                reading ? 0 : chains.rankOf(position, length, Math.min(distance, Tokens.WINDOW)));
        if (rank == 0) {
            distance = 1 + coder.number(DISTANCE, distance - 1);
        } else if (reading) {
            distance = chains.distanceOf(position, length, rank);
        }
        boolean valid = distance > 0 && distance <= Math.min(Tokens.WINDOW, position - tokens.from());
        return valid ? Tokens.match(length, distance) : INVALID;
    }

    private static int lengthClass(int match) {
        return match == 0 ? 0 : Math.min(Tokens.length(match) - 3, 7);
    }

    /** The logarithm of a match's distance. */
    private static int magnitude(int match) {
        return 31 - Integer.numberOfLeadingZeros(Tokens.distance(match));
    }
}
