package dev.varve.deflate;

import dev.varve.vector.Tokens;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Inflates a stream a span at a time, and keeps all that inflating usually forgets. A span ends with the first block
 * that makes it large enough, or inside a block that would make it half as large again. Any input is safe. For one
 * thread, and one stream after another.
 */
public final class SpanReader {
    /** The text at which a span is large enough. A token counts as 4 bytes, and a byte of the stream as 2. */
    public static final int TARGET = 1 << 20;

    /** A span never needs more input than this. */
    public static final int LOOKAHEAD = TARGET * 3 / 4 + (66 << 10);

    /** How many bytes the input's array must have beyond its end. Their values do not matter. */
    public static final int SLACK = 2 * Bits.SLACK;

    private static final int LIMIT = TARGET * 3 / 2;
    private static final int MAX_BLOCKS = 2048;

    private byte[] text = new byte[0];
    private int[] tokens = new int[0];
    private int expected = 16 << 10;
    private int filled;
    private int count;
    private List<Integer> spelledOut = new ArrayList<>();

    private byte[] in = new byte[0];
    private int bit;
    private int endBit;

    /** The codes of a block that the span before left unfinished. */
    private @Nullable Trees open;

    private boolean last;
    private long work;

    private enum Outcome {
        ENDED,
        STOPPED,
        INVALID
    }

    /** Forgets the stream so far. */
    public void reset() {
        filled = 0;
        bit = 0;
        open = null;
        last = false;
    }

    /** Lets go of its large arrays until the next span. */
    public void shed() {
        int history = Math.min(filled, Tokens.WINDOW);
        text = Arrays.copyOfRange(text, filled - history, filled);
        filled = history;
        tokens = new int[0];
        in = new byte[0];
    }

    /** Whether the last span ended the stream. */
    public boolean isAtEnd() {
        return last && open == null;
    }

    /** Whether the byte after the last span has some of that span's bits. */
    public boolean endsInsideByte() {
        return (bit & 7) != 0;
    }

    /** The bytes read and written for all spans so far, valid or not. */
    public long work() {
        return work;
    }

    /** Reads the span that starts at {@code from}. Returns null if it is not valid or does not end by {@code to}. */
    public @Nullable Span next(byte[] input, int from, int to) {
        int history = Math.min(filled, Tokens.WINDOW);
        System.arraycopy(text, filled - history, text, 0, history);
        filled = history;
        // One span is much like the one before.
        reserve(expected);
        tokens = tokens.length > 0 ? tokens : new int[Math.min(LIMIT / 4, count + count / 4 + 4096)];
        count = 0;
        spelledOut = new ArrayList<>();
        in = input;
        int lead = 1 << (bit & 7) | Bits.peek(in, 8 * from, bit & 7);
        bit = 8 * from + (bit & 7);
        endBit = 8 * to;
        List<Block> blocks = new ArrayList<>();
        Block block;
        do {
            block = block(from);
            if (block != null) {
                blocks.add(block);
            }
        } while (block != null && !last && open == null && blocks.size() < MAX_BLOCKS && weight(from) < TARGET);
        work += filled - history + bit / 8 - from;
        expected = filled - history + (16 << 10);
        if (block == null) {
            return null;
        }
        int[] lengths = blocks.stream()
                .mapToInt(each -> each.length() << 1 | (each.header() == null ? 1 : 0))
                .toArray();
        Tokens all = new Tokens(Arrays.copyOf(text, filled), 0, history, lengths, Arrays.copyOf(tokens, count));
        return new Span(all, blocks, lead, spelledOut, bit / 8 - from);
    }

    private int weight(int from) {
        return Math.max(filled, Math.max(4 * count, 2 * (bit / 8 - from)));
    }

    private @Nullable Block block(int from) {
        Trees trees = open;
        int flags = trees == null ? 0 : Block.RESUMED;
        if (trees == null) {
            int start = Bits.peek(in, bit, 3);
            bit += 3;
            last = (start & 1) != 0;
            if (bit > endBit || start >> 1 == 3) {
                return null;
            } else if (start >> 1 == 0) {
                return stored();
            }
            trees = start >> 1 == 1 ? Trees.FIXED : Trees.read(in, bit, endBit);
            if (trees == null) {
                return null;
            }
            bit += trees.header().length();
        }
        int start = filled;
        Outcome outcome;
        do {
            reserve(2 * Tokens.LONGEST);
            tokens = count < tokens.length ? tokens : Arrays.copyOf(tokens, Math.min(LIMIT / 4, 4 * count));
            outcome = inflate(trees.literals(), trees.distances(), Math.min(endBit, 8 * from + 4 * LIMIT));
        } while (outcome == Outcome.STOPPED && bit < endBit && weight(from) < LIMIT);
        if (outcome == Outcome.INVALID || bit > endBit || (outcome == Outcome.STOPPED && bit == endBit)) {
            return null;
        }
        open = outcome == Outcome.STOPPED ? trees : null;
        flags |= (last ? Block.LAST : 0) | (open != null ? Block.UNFINISHED : 0);
        return new Block(flags, filled - start, trees.header(), 0);
    }

    private @Nullable Block stored() {
        int padding = Bits.peek(in, bit, -bit & 7);
        bit += -bit & 7;
        int length = Bits.peek(in, bit, 16);
        if (bit + 32 + 8 * length > endBit || (length ^ Bits.peek(in, bit + 16, 16)) != 0xffff) {
            return null;
        }
        reserve(length);
        System.arraycopy(in, bit / 8 + 4, text, filled, length);
        filled += length;
        bit += 32 + 8 * length;
        return new Block(last ? Block.LAST : 0, length, null, padding);
    }

    /** Decodes tokens until the block ends, an array is full or {@code stopBit} is reached. */
    private Outcome inflate(Code literals, Code distances, int stopBit) {
        byte[] source = in;
        byte[] out = text;
        int[] list = tokens;
        int room = Math.min(LIMIT, out.length - Tokens.LONGEST);
        int at = filled;
        int next = count;
        int position = bit;
        Outcome outcome = Outcome.STOPPED;
        while (at < room && next < list.length && position < stopBit) {
            long bits = Bits.peek(source, position);
            int entry = literals.decode(bits);
            int symbol = entry >> 4;
            int used = entry & 15;
            if (symbol < Symbols.END) {
                out[at++] = (byte) symbol;
                list[next++] = symbol;
                position += used;
                continue;
            } else if (symbol == Symbols.END || symbol >= Symbols.LITERALS_AND_LENGTHS) {
                position += used;
                outcome = symbol == Symbols.END ? Outcome.ENDED : Outcome.INVALID;
                break;
            }
            int extra = Symbols.lengthBits(symbol);
            int length = Symbols.firstLength(symbol) + ((int) (bits >>> used) & ((1 << extra) - 1));
            if (length == Tokens.LONGEST && extra > 0) {
                spelledOut.add(next);
            }
            used += extra;
            entry = distances.decode(bits >>> used);
            used += entry & 15;
            symbol = entry >> 4;
            if (symbol >= Symbols.DISTANCES) {
                outcome = Outcome.INVALID;
                break;
            }
            extra = Symbols.distanceBits(symbol);
            int distance = Symbols.firstDistance(symbol) + ((int) (bits >>> used) & ((1 << extra) - 1));
            if (distance > at) {
                outcome = Outcome.INVALID;
                break;
            }
            position += used + extra;
            list[next++] = Tokens.match(length, distance);
            copy(out, at, distance, length);
            at += length;
        }
        filled = at;
        count = next;
        bit = position;
        return outcome;
    }

    private static void copy(byte[] out, int at, int distance, int length) {
        if (distance >= length) {
            System.arraycopy(out, at - distance, out, at, length);
        } else {
            for (int i = at; i < at + length; i++) {
                out[i] = out[i - distance];
            }
        }
    }

    private void reserve(int bytes) {
        if (filled + bytes > text.length) {
            text = Arrays.copyOf(text, Math.max(filled + bytes, Math.min(4 * text.length, LIMIT + Tokens.WINDOW)));
        }
    }
}
