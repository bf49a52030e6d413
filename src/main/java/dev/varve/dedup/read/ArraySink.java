package dev.varve.dedup.read;

import java.util.Arrays;

/** Fills an array from an offset on. */
public final class ArraySink implements ObjectReader.Sink {
    private final byte[] target;
    private int position;

    public ArraySink(byte[] target, int offset) {
        this.target = target;
        this.position = offset;
    }

    /** Where in the array the next byte goes. */
    public int position() {
        return position;
    }

    @Override
    public void bytes(byte[] array, int offset, int length) {
        System.arraycopy(array, offset, target, position, length);
        position += length;
    }

    @Override
    public void zeros(long length) {
        Arrays.fill(target, position, position + (int) length, (byte) 0);
        position += (int) length;
    }
}
