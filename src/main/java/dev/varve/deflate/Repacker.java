package dev.varve.deflate;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.vector.Kernel;
import dev.varve.vector.MatchModel;
import dev.varve.vector.Tokens;
import java.util.Arrays;
import java.util.BitSet;

/** Makes the bytes of a span again, from its text and what {@link Span#describe} wrote. It trusts neither. */
public final class Repacker {
    private final Decoder in;
    private final Bits out;
    private final BitSet spelledOut = new BitSet();

    private Repacker(Decoder description, int packedLength) {
        in = description;
        out = new Bits(packedLength);
    }

    /**
     * Returns an array that starts with the span's {@code packedLength} bytes.
     *
     * @param text has the span's own from {@code start} to {@code end}, and its history before that
     */
    public static byte[] repack(Kernel kernel, Decoder description, byte[] text, int start, int end, int packedLength)
            throws VarveException {
        Repacker repacker = new Repacker(description, packedLength);
        repacker.writeBlocks(repacker.readTokens(kernel, text, start, end));
        check(repacker.out.length() / 8 == packedLength && description.remaining() == 0);
        return repacker.out.array();
    }

    /** The index after the tokens from {@code first} on that stand for this many bytes. */
    static int blockEnd(int[] tokens, int first, int length) {
        int next = first;
        for (int left = length; left > 0; next++) {
            left -= Tokens.size(tokens[next]);
        }
        return next;
    }

    private Tokens readTokens(Kernel kernel, byte[] text, int start, int end) throws VarveException {
        int lead = in.upTo(255);
        check(lead > 0 && end - start <= Tokens.MAX_TEXT);
        out.put(lead ^ Integer.highestOneBit(lead), 31 - Integer.numberOfLeadingZeros(lead));
        int history = in.upTo(Math.min(start, Tokens.WINDOW));
        MatchModel model = readModel();
        int[] list = new int[in.upTo(end - start)];
        byte[] corrections = in.sized();
        int token = 0;
        for (int left = in.count(); left > 0; left--) {
            token += in.upTo(list.length - token);
            spelledOut.set(token);
        }
        int[] blocks = new int[in.count()];
        int unused = end - start;
        for (int i = 0; i < blocks.length; i++) {
            blocks[i] = in.upTo(2 * unused + 1);
            unused -= blocks[i] >> 1;
        }
        Tokens tokens = new Tokens(text, start - history, start, blocks, list);
        check(unused == 0 && kernel.readCorrections(model, tokens, corrections));
        return tokens;
    }

    private MatchModel readModel() throws VarveException {
        int[] fields = new int[MatchModel.FIELDS];
        for (int i = 0; i < fields.length; i++) {
            fields[i] = in.upTo(Tokens.WINDOW);
        }
        try {
            return MatchModel.of(fields);
        } catch (IllegalArgumentException e) {
            throw Decoder.malformed("match model");
        }
    }

    private void writeBlocks(Tokens tokens) throws VarveException {
        int position = tokens.start();
        int next = 0;
        for (int block : tokens.blocks()) {
            int length = block >> 1;
            int flags = in.upTo(2 * Block.UNFINISHED - 1);
            int type = flags & 3;
            check((type == Block.STORED) == ((block & 1) != 0));
            if ((flags & Block.RESUMED) == 0) {
                out.put(Math.min(type, 2) << 1 | ((flags & Block.LAST) != 0 ? 1 : 0), 3);
            }
            if (type == Block.STORED) {
                check(length <= 0xffff);
                int gap = -out.length() & 7;
                out.put(in.upTo((1 << gap) - 1), gap);
                out.put((long) (length ^ 0xffff) << 16 | length, 32);
                out.putBytes(tokens.text(), position, length);
            } else {
                int first = next;
                next = blockEnd(tokens.list(), first, length);
                Trees trees = readTrees(type, tokens.list(), first, next);
                if ((flags & Block.RESUMED) == 0) {
                    out.put(trees.header().array(), 0, trees.header().length());
                }
                writeTokens(trees.literals(), trees.distances(), tokens.list(), first, next);
                if ((flags & Block.UNFINISHED) == 0) {
                    trees.literals().write(Symbols.END, out);
                }
            }
            position += length;
        }
    }

    private Trees readTrees(int type, int[] list, int first, int end) throws VarveException {
        Trees trees = Trees.FIXED;
        if (type == Block.PREDICTED) {
            Bits header = HeaderPredictor.predict(list, first, end);
            trees = Trees.read(header.array(), 0, header.length());
        } else if (type == Block.GIVEN) {
            byte[] header = in.raw(in.upTo(Trees.MAX_HEADER_BITS / 8 + 1));
            trees = Trees.read(Arrays.copyOf(header, header.length + Bits.SLACK), 0, 8 * header.length);
        }
        if (trees == null) {
            throw Decoder.malformed("block header");
        }
        return trees;
    }

    private void writeTokens(Code literals, Code distances, int[] list, int first, int end) {
        for (int i = first; i < end; i++) {
            int token = list[i];
            if (Tokens.isLiteral(token)) {
                literals.write(token, out);
                continue;
            }
            int length = Tokens.length(token);
            int symbol = Symbols.ofLength(length);
            symbol -= symbol == Symbols.LONGEST && spelledOut.get(i) ? 1 : 0;
            int word = literals.word(symbol);
            int used = word & 15;
            long bits = word >>> 4 | (long) (length - Symbols.firstLength(symbol)) << used;
            used += Symbols.lengthBits(symbol);
            symbol = Symbols.ofDistance(Tokens.distance(token));
            word = distances.word(symbol);
            bits |= (long) (word >>> 4) << used;
            used += word & 15;
            bits |= (long) (Tokens.distance(token) - Symbols.firstDistance(symbol)) << used;
            out.put(bits, used + Symbols.distanceBits(symbol));
        }
    }

    private static void check(boolean valid) throws VarveException {
        if (!valid) {
            throw Decoder.malformed("description of a deflate stream");
        }
    }
}
