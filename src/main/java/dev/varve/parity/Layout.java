package dev.varve.parity;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * How a pack is divided for its parity. It is cut into cells, and those are laid in rows of {@code stripes} cells. Each
 * column is a stripe: one Reed-Solomon code word, with a cell in each of the {@code parityRows}. So neighbouring cells
 * are in different stripes, and a burst costs every stripe only a few.
 *
 * @param length the bytes of the pack that are covered
 * @param percent what was asked for; a small pack gets more
 */
record Layout(long length, int percent, int cell, int stripes, int parityRows) {
    static final int SECTOR = 4096;

    /** A code word over GF(256) has at most this many cells. */
    private static final int MAX_ROWS = 256;

    /** More would survive more scattered damage, and each costs one multiplication for every byte. */
    private static final int MAX_PARITY_ROWS = 12;

    private static final int MIN_CELL = 512;

    /** A pack with fewer sectors than this gets smaller cells, so that rounding up to whole cells costs little. */
    private static final int FEW_CELLS = 256;

    private static final int MAX_LENGTH = 1 << 30;

    /** The layout that survives any burst of four fifths of the percentage, and of a sector at least. */
    static Layout of(long length, int percent) {
        int cell = (int) Math.max(MIN_CELL, Math.min(SECTOR, Long.highestOneBit(length / FEW_CELLS)));
        int cells = divideUp(length, cell);
        long burst = Math.max(SECTOR, divideUp(length * percent * 4, 500));
        int touched = divideUp(burst - 1, cell) + 1;
        int spare = Math.min(cells, Math.max(touched, divideUp((long) cells * percent, 100)));
        int stripes = divideUp(spare, Math.min(MAX_PARITY_ROWS, MAX_ROWS * spare / (cells + spare)));
        return new Layout(length, percent, cell, stripes, divideUp(spare, stripes));
    }

    static Layout decode(Decoder in) throws VarveException {
        Layout layout = new Layout(
                in.upTo(MAX_LENGTH), in.upTo(100), in.upTo(SECTOR), in.upTo(1 << 16), in.upTo(MAX_PARITY_ROWS));
        if (layout.cell < MIN_CELL
                || Integer.bitCount(layout.cell) != 1
                || layout.parityRows == 0
                || layout.stripes == 0
                || (long) layout.stripes * layout.parityRows > 2L * layout.cells()
                || layout.dataRows() + layout.parityRows > MAX_ROWS) {
            throw Decoder.malformed("parity layout");
        }
        return layout;
    }

    Encoder encode(Encoder out) {
        return out.varint(length).varint(percent).varint(cell).varint(stripes).varint(parityRows);
    }

    /** The cells of the pack. The last is filled up with zeros, and so is the last row. */
    int cells() {
        return divideUp(length, cell);
    }

    int dataRows() {
        return divideUp(cells(), stripes);
    }

    int rowBytes() {
        return stripes * cell;
    }

    private static int divideUp(long dividend, int divisor) {
        return Math.toIntExact((dividend + divisor - 1) / divisor);
    }
}
