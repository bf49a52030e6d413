package dev.varve.vector;

/** Rows of bytes in one array, each {@code stride} bytes after the one before. */
@SuppressWarnings("ArrayRecordComponent") // It is a view of the array, and is never compared.
public record Rows(byte[] bytes, int count, int stride) {
    /** Rows of zeros. They are a cache line further apart than their length, or all would compete for the same lines. */
    public static Rows allocate(int count, int length) {
        return new Rows(new byte[count * (length + 64)], count, length + 64);
    }

    public int start(int row) {
        return row * stride;
    }

    public Rows first(int rows) {
        return new Rows(bytes, rows, stride);
    }
}
