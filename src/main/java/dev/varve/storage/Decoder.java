package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.Arrays;
import java.util.Objects;

/**
 * Reads what {@link Encoder} wrote. It trusts nothing: input that ends early or names an impossible size is {@link
 * Reason#DAMAGED}, and no allocation exceeds the input's length.
 */
public final class Decoder {
    private final byte[] bytes;
    private final int end;
    private int position;

    public Decoder(byte[] bytes) {
        this(bytes, 0, bytes.length);
    }

    public Decoder(byte[] bytes, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, bytes.length);
        this.bytes = bytes;
        this.position = offset;
        this.end = offset + length;
    }

    public static VarveException malformed(String what) {
        return new VarveException(Reason.DAMAGED, "malformed " + what);
    }

    /** The inverse of {@link Encoder#zigzag}. */
    public static long unzigzag(long value) {
        return (value >>> 1) ^ -(value & 1);
    }

    public long varint() throws VarveException {
        long value = 0;
        for (int shift = 0; shift < 64 && position < end; shift += 7) {
            byte next = bytes[position++];
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return value;
            }
        }
        throw malformed("number");
    }

    /** A varint from 0 to {@code max}. */
    public int upTo(int max) throws VarveException {
        long value = varint();
        if (value < 0 || value > max) {
            throw malformed("size");
        }
        return (int) value;
    }

    /** The number of items that follow, each of at least one byte. */
    public int count() throws VarveException {
        return upTo(remaining());
    }

    public long signed() throws VarveException {
        return unzigzag(varint());
    }

    public long fixed(int width) throws VarveException {
        long value = 0;
        for (int i = skip(width); i < position; i++) {
            value = value << 8 | (bytes[i] & 0xff);
        }
        return value;
    }

    public byte[] raw(int length) throws VarveException {
        return Arrays.copyOfRange(bytes, skip(length), position);
    }

    public byte[] sized() throws VarveException {
        return raw(count());
    }

    /** Passes over bytes and returns where in the array they start. */
    public int skip(int length) throws VarveException {
        if (length < 0 || length > remaining()) {
            throw malformed("record: it ends early");
        }
        position += length;
        return position - length;
    }

    public byte[] array() {
        return bytes;
    }

    public int remaining() {
        return end - position;
    }
}
