package dev.varve.deflate;

import static java.util.Objects.requireNonNull;

import dev.varve.vector.Tokens;
import java.util.Arrays;

/** Predicts the header of a dynamic block from its tokens. It is right for zlib and GNU gzip. */
final class HeaderPredictor {
    /** The symbols of the header's own code, each plus 32 times the value of its extra bits. */
    private final int[] steps = new int[Symbols.LITERALS_AND_LENGTHS + Symbols.DISTANCES];

    private final int[] counts = new int[Trees.ORDER.length()];
    private int size;

    private HeaderPredictor() {}

    static Bits predict(int[] tokens, int from, int to) {
        int[] literals = new int[Symbols.LITERALS_AND_LENGTHS];
        int[] distances = new int[Symbols.DISTANCES];
        literals[Symbols.END] = 1;
        for (int i = from; i < to; i++) {
            int token = tokens[i];
            if (Tokens.isLiteral(token)) {
                literals[token]++;
            } else {
                literals[Symbols.ofLength(Tokens.length(token))]++;
                distances[Symbols.ofDistance(Tokens.distance(token))]++;
            }
        }
        return new HeaderPredictor()
                .describe(CodeLengths.of(literals, Code.MAX_BITS), CodeLengths.of(distances, Code.MAX_BITS));
    }

    private Bits describe(int[] literals, int[] distances) {
        addRuns(literals);
        addRuns(distances);
        int[] own = Arrays.copyOf(CodeLengths.of(counts, 7), counts.length);
        int given = own.length;
        while (given > 4 && own[Trees.ORDER.charAt(given - 1)] == 0) {
            given--;
        }
        Bits out = new Bits(128);
        out.put((literals.length - 257) | (distances.length - 1) << 5 | (given - 4) << 10, 14);
        for (int i = 0; i < given; i++) {
            out.put(own[Trees.ORDER.charAt(i)], 3);
        }
        Code code = requireNonNull(Code.of(own));
        for (int i = 0; i < size; i++) {
            code.write(steps[i] & 31, out);
            out.put(steps[i] >> 5, Trees.extraBits(steps[i] & 31));
        }
        return out;
    }

    private void addRuns(int[] lengths) {
        for (int at = 0; at < lengths.length; ) {
            int length = lengths[at];
            if (length != 0 && (at == 0 || lengths[at - 1] != length)) {
                add(length, 0);
                at++;
                continue;
            }
            int run = 1;
            while (run < (length == 0 ? 138 : 6) && at + run < lengths.length && lengths[at + run] == length) {
                run++;
            }
            if (run < 3) {
                run = 1;
                add(length, 0);
            } else if (length != 0) {
                add(16, run - 3);
            } else {
                add(run < 11 ? 17 : 18, run - (run < 11 ? 3 : 11));
            }
            at += run;
        }
    }

    private void add(int symbol, int extra) {
        steps[size++] = extra << 5 | symbol;
        counts[symbol]++;
    }
}
