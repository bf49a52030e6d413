package dev.varve.kernel;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The hash by which a run of bytes is found in a basis. Nothing stored depends on it. */
public final class Anchors {
    /** The bytes that one hash covers. */
    public static final int LENGTH = 32;
    /** The distance between the places of a basis that are hashed. */
    public static final int STRIDE = 16;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private Anchors() {}

    /** The place in a table of {@code 1 << bits} entries for the bytes from {@code at}. */
    public static int slot(byte[] data, int at, int bits) {
        long mixed = word(data, at) * 0x9e37_79b9_7f4a_7c15L
                + word(data, at + 8) * 0xc2b2_ae3d_27d4_eb4fL
                + word(data, at + 16) * 0x1656_67b1_9e37_79f9L
                + word(data, at + 24) * 0x85eb_ca77_c2b2_ae63L;
        return (int) (mixed >>> (64 - bits));
    }

    /** Eight bytes as one number. */
    public static long word(byte[] data, int at) {
        return (long) LONGS.get(data, at);
    }
}
