package dev.varve.fingerprint;

import dev.varve.vector.Kernel;
import org.apache.commons.codec.binary.Hex;
import org.jspecify.annotations.Nullable;

/** A SHA-256 value, as four big-endian words. */
public record Fingerprint(long word0, long word1, long word2, long word3) {
    public static final int SIZE = 32;

    public static Fingerprint of(byte[] bytes, int offset) {
        return new Fingerprint(
                word(bytes, offset), word(bytes, offset + 8), word(bytes, offset + 16), word(bytes, offset + 24));
    }

    /** The SHA-256 of the first {@code length} bytes, at least one. For a few bytes it is quicker than the JDK's. */
    public static Fingerprint hash(byte[] bytes, int length) {
        byte[] digest = new byte[SIZE];
        Kernel.best().sha256(bytes, new int[1], new int[] {length - 1}, 1, bytes[length - 1], digest);
        return of(digest);
    }

    /** A {@code ByteBuffer} is slow at this without the optimizing compiler. */
    static long word(byte[] bytes, int offset) {
        long word = 0;
        for (int at = offset; at < offset + Long.BYTES; at++) {
            word = word << 8 | (bytes[at] & 0xff);
        }
        return word;
    }

    public static Fingerprint of(byte[] bytes) {
        return of(bytes, 0);
    }

    /** The first eight bytes: the index's key, which is only a hint. */
    public long key() {
        return word0;
    }

    public byte[] toBytes() {
        byte[] bytes = new byte[SIZE];
        for (int at = 0, shift = 56; at < Long.BYTES; at++, shift -= 8) {
            bytes[at] = (byte) (word0 >>> shift);
            bytes[at + 8] = (byte) (word1 >>> shift);
            bytes[at + 16] = (byte) (word2 >>> shift);
            bytes[at + 24] = (byte) (word3 >>> shift);
        }
        return bytes;
    }

    // Written out because a record's own equals is linked at run time, which delays every command's start.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fingerprint that
                && word0 == that.word0
                && word1 == that.word1
                && word2 == that.word2
                && word3 == that.word3;
    }

    @Override
    public int hashCode() {
        return (int) word0;
    }

    @Override
    public String toString() {
        return Hex.encodeHexString(toBytes());
    }
}
