package dev.varve.deflate;

import static dev.varve.vector.MatchModel.GREEDY;
import static dev.varve.vector.MatchModel.LAZY;
import static dev.varve.vector.MatchModel.REFILLED;
import static dev.varve.vector.MatchModel.WEIGHING;

import dev.varve.vector.Kernel;
import dev.varve.vector.MatchModel;
import dev.varve.vector.Tokens;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Describes the spans of one file, and learns on the way which model predicts their encoder best. A description names
 * its model, so how that is chosen is no part of the format. Thread-safe.
 */
public final class Describer {
    private static final int SAMPLE = 48 << 10;

    /** After a search that found no exact model, this many times its sample goes by before the next. */
    private static final int PATIENCE = 100;

    /** zlib keeps its matches this much short of its window. */
    private static final int MARGIN = 262;

    // Places in MatchModel.fields().
    private static final int STYLE = 0;
    private static final int HASH_BITS = 2;
    private static final int SHORTEST = 3;
    private static final int REACH = 4;
    private static final int FAR = 5;
    private static final int DEPTH = 6;

    /** The levels of zlib and GNU gzip, the commonest first; then encoders with wider hashes, and one without matches. */
    private static final List<MatchModel> KNOWN = List.of(
            zlib(LAZY, 128, 128, 8, 16),
            zlib(GREEDY, 4, 8, 4, 4),
            zlib(LAZY, 4096, 258, 32, 258),
            zlib(GREEDY, 8, 16, 4, 5),
            zlib(GREEDY, 32, 32, 4, 6),
            zlib(LAZY, 16, 16, 4, 4),
            zlib(LAZY, 32, 32, 8, 16),
            zlib(LAZY, 256, 128, 8, 32),
            zlib(LAZY, 1024, 258, 32, 128),
            wide(WEIGHING, 35, 65, 65),
            wide(LAZY, 128, 128, 16),
            wide(GREEDY, 12, 14, 258),
            wide(GREEDY, 2, 32, 258),
            new MatchModel(WEIGHING, 3, 16, 3, Tokens.WINDOW, 8192, 256, 130, 0, 130),
            zlib(GREEDY, 0, 8, 0, 0));

    private final Kernel kernel;
    private volatile MatchModel model = KNOWN.get(0);
    private final AtomicLong untilSearch = new AtomicLong();

    /** Above 0 while the model has lately needed no corrections. */
    private final AtomicInteger credit = new AtomicInteger(1);

    public Describer(Kernel kernel) {
        this.kernel = kernel;
    }

    /** Whether a {@link #guess} is likely to be right. */
    public boolean isConfident() {
        return credit.get() > 0;
    }

    /** The description that is right if the model needs no corrections. Only repacking tells, and it takes no search. */
    public byte[] guess(Span span) {
        return span.describe(model, new byte[0]);
    }

    /** Says whether the model needed no corrections for some spans. */
    public void noteExact(boolean exact) {
        credit.updateAndGet(old -> Math.max(-2, Math.min(4, old + (exact ? 1 : -2))));
    }

    /** Returns null if the corrections would take more than half as much as the span itself. */
    public byte @Nullable [] describe(Span span) {
        MatchModel used = model;
        int room = span.packedLength() / 2 + 16;
        byte[] corrections = correct(used, span.tokens(), room);
        if (untilSearch.addAndGet(-span.textLength()) <= 0 && !isNegligible(corrections, span)) {
            Tokens sample = sample(span.tokens());
            MatchModel found = new Search(sample, used).run();
            for (MatchModel other : withRefilling(found, span.tokens())) {
                byte[] fewer = other.equals(used)
                        ? null
                        : correct(other, span.tokens(), corrections == null ? room : corrections.length);
                if (fewer != null) {
                    corrections = fewer;
                    used = other;
                    model = other;
                }
            }
            untilSearch.set(isNegligible(corrections, span) ? 0 : PATIENCE * Math.min(SAMPLE, span.textLength()));
        }
        noteExact(corrections != null && corrections.length == 0);
        return corrections == null ? null : span.describe(used, corrections);
    }

    /** Whether a greedy encoder starts afresh after an empty block, as parallel ones do, shows only on a whole span. */
    private static List<MatchModel> withRefilling(MatchModel found, Tokens tokens) {
        if (found.style() > REFILLED || Arrays.stream(tokens.blocks()).allMatch(block -> block >> 1 > 0)) {
            return List.of(found);
        }
        return List.of(varied(found, STYLE, GREEDY), varied(found, STYLE, REFILLED));
    }

    private static MatchModel varied(MatchModel base, int field, int value) {
        int[] fields = base.fields();
        fields[field] = value;
        return MatchModel.of(fields);
    }

    private static boolean isNegligible(byte @Nullable [] corrections, Span span) {
        return corrections != null && corrections.length <= 8 + span.packedLength() / 2048;
    }

    private byte @Nullable [] correct(MatchModel with, Tokens tokens, int room) {
        byte[] corrections = new byte[room];
        int size = kernel.writeCorrections(with, tokens, corrections);
        return size < 0 ? null : Arrays.copyOf(corrections, size);
    }

    /** The first tokens. */
    private static Tokens sample(Tokens all) {
        int[] blocks = all.blocks().clone();
        int used = 0;
        int count = 0;
        for (int left = SAMPLE; used < blocks.length && left > 0; used++) {
            if ((blocks[used] & 1) == 0) {
                int length = 0;
                while (length < Math.min(left, blocks[used] >> 1)) {
                    length += Tokens.size(all.list()[count++]);
                }
                blocks[used] = length << 1;
                left -= length;
            }
        }
        return new Tokens(
                all.text(), all.from(), all.start(), Arrays.copyOf(blocks, used), Arrays.copyOf(all.list(), count));
    }

    private static MatchModel zlib(int style, int depth, int nice, int good, int lazy) {
        int far = style == GREEDY ? Tokens.WINDOW : 4096;
        return new MatchModel(style, 3, 15, 3, Tokens.WINDOW - MARGIN, far, depth, nice, good, lazy);
    }

    private static MatchModel wide(int style, int depth, int nice, int lazy) {
        return new MatchModel(style, 4, 16, 4, Tokens.WINDOW, 0, depth, nice, 8, lazy);
    }

    /** Tries the known models on a sample, and then varies one number of the best at a time. */
    private final class Search {
        private final Tokens sample;
        private final List<MatchModel> tried = new ArrayList<>();
        private MatchModel best;
        private int cost;

        Search(Tokens sample, MatchModel first) {
            this.sample = sample;
            best = first;
            cost = 3 * sample.list().length + 16;
        }

        MatchModel run() {
            attempt(best);
            KNOWN.forEach(this::attempt);
            int farthest =
                    Arrays.stream(sample.list()).map(Tokens::distance).max().orElse(0);
            vary(REACH, Math.min(Tokens.WINDOW, 2 * Integer.highestOneBit(farthest + MARGIN - 1) - MARGIN));
            vary(HASH_BITS, 16, 14, 12, 8);
            vary(FAR, 0, Tokens.WINDOW);
            vary(SHORTEST, 4, 5, 6);
            vary(DEPTH, best.depth() / 2, Math.min(1024, best.depth() * 2), Math.min(1024, best.depth() * 4));
            return best;
        }

        private void vary(int field, int... values) {
            for (int value : values) {
                attempt(varied(best, field, value));
            }
        }

        private void attempt(MatchModel candidate) {
            if (cost > 0 && !tried.contains(candidate)) {
                tried.add(candidate);
                byte[] corrections = correct(candidate, sample, cost - 1);
                if (corrections != null) {
                    best = candidate;
                    cost = corrections.length;
                }
            }
        }
    }
}
