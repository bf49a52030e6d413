package dev.varve.index;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** A row of a {@link Table}. Its arrays are not to be changed. */
public final class Row {
    private final byte[] key;
    private final byte[] value;

    public Row(byte[] key, byte[] value) {
        this.key = key;
        this.value = value;
    }

    public byte[] key() {
        return key;
    }

    public byte[] value() {
        return value;
    }

    /** The key's first number. */
    public long number() {
        return ByteBuffer.wrap(key).getLong(key.length == Long.BYTES ? 0 : 1);
    }

    /** The key's second number. */
    public long second() {
        return ByteBuffer.wrap(key).getLong(Table.PREFIX);
    }

    /** The key's bytes after its first number. */
    public byte[] rest() {
        return Arrays.copyOfRange(key, Table.PREFIX, key.length);
    }
}
