package dev.varve.index;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.Arrays;
import java.util.List;

/** A page of a {@link SealedTree}: rows in key order, each a sized key and a sized value. Immutable. */
final class TreePage {
    static final TreePage EMPTY = new TreePage(new byte[] {0}, new int[0]);

    /** What a row takes beyond its key and value, roughly. */
    private static final int ROW_OVERHEAD = 2;

    /** The level, then the rows. */
    private final byte[] bytes;

    /** For each row, where its key starts and ends, and where its value does. */
    private final int[] bounds;

    private TreePage(byte[] bytes, int[] bounds) {
        this.bytes = bytes;
        this.bounds = bounds;
    }

    static byte[] encode(int level, List<Row> rows) {
        Encoder out = new Encoder(size(rows) + 64).fixed(level, 1).varint(rows.size());
        for (Row row : rows) {
            out.sized(row.key()).sized(row.value());
        }
        return out.toBytes();
    }

    static TreePage decode(byte[] bytes) throws VarveException {
        Decoder in = new Decoder(bytes);
        in.skip(1);
        int[] bounds = new int[4 * in.count()];
        for (int i = 0; i < bounds.length; i += 2) {
            int length = in.count();
            bounds[i] = in.skip(length);
            bounds[i + 1] = bounds[i] + length;
        }
        return new TreePage(bytes, bounds);
    }

    static int size(Row row) {
        return row.key().length + row.value().length + ROW_OVERHEAD;
    }

    static int size(List<Row> rows) {
        int size = 0;
        for (Row row : rows) {
            size += size(row);
        }
        return size;
    }

    /** 0 for a leaf. The rows of any other page give each page beneath it, under that page's first key. */
    int level() {
        return bytes[0];
    }

    int count() {
        return bounds.length / 4;
    }

    long weight() {
        return bytes.length + 4L * bounds.length + 160;
    }

    /** Compares a row's key with another. */
    int compare(int row, byte[] key) {
        int start = bounds[4 * row];
        int length = bounds[4 * row + 1] - start;
        // Without the optimizing compiler, this is several times as fast as the JDK's comparison of short ranges.
        for (int i = 0; i < length && i < key.length; i++) {
            if (bytes[start + i] != key[i]) {
                return (bytes[start + i] & 0xff) - (key[i] & 0xff);
            }
        }
        return length - key.length;
    }

    /** The last row whose key is not above this one, or -1. */
    int floor(byte[] key) {
        int low = -1;
        for (int high = count() - 1; low < high; ) {
            int middle = (low + high + 1) >> 1;
            if (compare(middle, key) <= 0) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    byte[] value(int row) {
        return Arrays.copyOfRange(bytes, bounds[4 * row + 2], bounds[4 * row + 3]);
    }

    Row row(int row) {
        return new Row(Arrays.copyOfRange(bytes, bounds[4 * row], bounds[4 * row + 1]), value(row));
    }
}
