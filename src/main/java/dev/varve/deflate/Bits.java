package dev.varve.deflate;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A growing string of bits in deflate's order, the lowest of each byte first. */
final class Bits {
    /** The bytes that must follow any bit that is read with {@link #peek}. */
    static final int SLACK = Long.BYTES;

    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private byte[] bytes;
    private int whole;
    private long partial;
    private int partialBits;

    Bits(int capacity) {
        bytes = new byte[capacity + 2 * SLACK];
    }

    /** At least 57 bits of an array, from the one with this number on. */
    static long peek(byte[] array, int bit) {
        return (long) WORD.get(array, bit >>> 3) >>> (bit & 7);
    }

    static int peek(byte[] array, int bit, int count) {
        return (int) peek(array, bit) & ((1 << count) - 1);
    }

    /** A copy of some bits of an array. */
    static Bits of(byte[] array, int bit, int count) {
        Bits bits = new Bits(count / 8);
        bits.put(array, bit, count);
        return bits;
    }

    /** Appends a value of at most 56 bits. */
    void put(long value, int count) {
        if (whole + 2 * SLACK > bytes.length) {
            bytes = Arrays.copyOf(bytes, 2 * bytes.length);
        }
        long word = partial | value << partialBits;
        int total = partialBits + count;
        WORD.set(bytes, whole, word);
        whole += total >>> 3;
        partial = word >>> (total & ~7);
        partialBits = total & 7;
    }

    void put(byte[] array, int bit, int count) {
        for (int done = 0; done < count; done += 24) {
            int some = Math.min(24, count - done);
            put(peek(array, bit + done, some), some);
        }
    }

    /** Appends bytes, at a byte's boundary. */
    void putBytes(byte[] array, int offset, int count) {
        if (whole + count + 2 * SLACK > bytes.length) {
            bytes = Arrays.copyOf(bytes, 2 * bytes.length + count);
        }
        System.arraycopy(array, offset, bytes, whole, count);
        whole += count;
    }

    int length() {
        return 8 * whole + partialBits;
    }

    /** The array itself, with room to {@link #peek}. */
    byte[] array() {
        return bytes;
    }

    boolean isSame(Bits other) {
        int size = (length() + 7) / 8;
        return length() == other.length() && Arrays.equals(bytes, 0, size, other.bytes, 0, size);
    }
}
