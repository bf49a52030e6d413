package dev.varve.deflate;

import dev.varve.storage.Encoder;
import dev.varve.vector.MatchModel;
import dev.varve.vector.Tokens;
import java.util.List;

/**
 * A piece of a deflate stream, taken apart. It stands for whole bytes of the stream: the first few bits may belong to
 * the span before, and bits that do not fill a last byte are left to whatever follows. Immutable.
 */
public final class Span {
    private final Tokens tokens;
    private final List<Block> blocks;
    private final int lead;
    private final List<Integer> spelledOut;
    private final int packedLength;

    /**
     * @param lead the bits before its own, beneath a bit that is set
     * @param spelledOut the tokens of 258 bytes that have the symbol with extra bits
     */
    Span(Tokens tokens, List<Block> blocks, int lead, List<Integer> spelledOut, int packedLength) {
        this.tokens = tokens;
        this.blocks = blocks;
        this.lead = lead;
        this.spelledOut = spelledOut;
        this.packedLength = packedLength;
    }

    /** Its text is an array of exactly the history and its own bytes. */
    public Tokens tokens() {
        return tokens;
    }

    /** How many bytes of the stream it stands for. */
    public int packedLength() {
        return packedLength;
    }

    public int historyLength() {
        return tokens.start();
    }

    public int textLength() {
        return tokens.text().length - tokens.start();
    }

    public int blockCount() {
        return blocks.size();
    }

    /** All that {@link Repacker} needs besides the text, given the corrections to a model's prediction. */
    public byte[] describe(MatchModel model, byte[] corrections) {
        Encoder out = new Encoder().varint(lead).varint(historyLength());
        for (int field : model.fields()) {
            out.varint(field);
        }
        int[] list = tokens.list();
        out.varint(list.length).sized(corrections).varint(spelledOut.size());
        int before = 0;
        for (int token : spelledOut) {
            out.varint(token - before);
            before = token;
        }
        out.varint(blocks.size());
        blocks.forEach(block -> out.varint((long) block.length() << 1 | (block.header() == null ? 1 : 0)));
        int next = 0;
        for (Block block : blocks) {
            Bits header = block.header();
            if (header == null) {
                out.varint(block.flags() | Block.STORED).varint(block.padding());
                continue;
            }
            int first = next;
            next = Repacker.blockEnd(list, first, block.length());
            if (header.length() == 0) {
                out.varint(block.flags() | Block.FIXED);
            } else if (header.isSame(HeaderPredictor.predict(list, first, next))) {
                out.varint(block.flags() | Block.PREDICTED);
            } else {
                int size = (header.length() + 7) / 8;
                out.varint(block.flags() | Block.GIVEN).varint(size).raw(header.array(), 0, size);
            }
        }
        return out.toBytes();
    }
}
