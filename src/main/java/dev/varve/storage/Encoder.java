package dev.varve.storage;

import java.util.Arrays;

/** Builds a byte string from varints, big-endian numbers and bytes. {@link Decoder} reads it back. */
public final class Encoder {
    private byte[] bytes;
    private int size;

    public Encoder() {
        this(64);
    }

    public Encoder(int capacity) {
        bytes = new byte[capacity];
    }

    /** An encoder that writes over an array, from its start. */
    public Encoder(byte[] reused) {
        bytes = reused;
    }

    /** Folds the sign into the lowest bit, so that small negative numbers make short varints. */
    public static long zigzag(long value) {
        return (value << 1) ^ (value >> 63);
    }

    /** Seven bits a byte, lowest first. */
    public Encoder varint(long value) {
        reserve(10);
        long rest = value;
        while ((rest & ~0x7fL) != 0) {
            bytes[size++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        bytes[size++] = (byte) rest;
        return this;
    }

    public Encoder signed(long value) {
        return varint(zigzag(value));
    }

    /** The lowest {@code width} bytes of a number, big-endian. */
    public Encoder fixed(long value, int width) {
        reserve(width);
        for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) {
            bytes[size++] = (byte) (value >>> shift);
        }
        return this;
    }

    public Encoder raw(byte[] source) {
        return raw(source, 0, source.length);
    }

    public Encoder raw(byte[] source, int offset, int length) {
        reserve(length);
        System.arraycopy(source, offset, bytes, size, length);
        size += length;
        return this;
    }

    /** A varint length, then the bytes. */
    public Encoder sized(byte[] source) {
        return varint(source.length).raw(source);
    }

    public int size() {
        return size;
    }

    /** The buffer itself, valid up to {@link #size}. Later appends never change those bytes. */
    public byte[] array() {
        return bytes;
    }

    public byte[] toBytes() {
        return Arrays.copyOf(bytes, size);
    }

    private void reserve(int more) {
        if (more > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
        }
    }
}
