package dev.varve.fingerprint;

import java.nio.ByteBuffer;
import org.apache.commons.codec.binary.Hex;
import org.jspecify.annotations.Nullable;

/** A SHA-256 value, as four big-endian words. */
public record Fingerprint(long word0, long word1, long word2, long word3) {
    public static final int SIZE = 32;

    public static Fingerprint of(byte[] bytes, int offset) {
        ByteBuffer in = ByteBuffer.wrap(bytes, offset, SIZE);
        return new Fingerprint(in.getLong(), in.getLong(), in.getLong(), in.getLong());
    }

    public static Fingerprint of(byte[] bytes) {
        return of(bytes, 0);
    }

    /** The first eight bytes: the index's key, which is only a hint. */
    public long key() {
        return word0;
    }

    public byte[] toBytes() {
        return ByteBuffer.allocate(SIZE)
                .putLong(word0)
                .putLong(word1)
                .putLong(word2)
                .putLong(word3)
                .array();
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
