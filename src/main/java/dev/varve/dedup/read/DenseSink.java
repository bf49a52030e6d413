package dev.varve.dedup.read;

import java.io.IOException;

/** Spells runs of zeros out. */
record DenseSink(ObjectReader.Bytes target) implements ObjectReader.Sink {
    private static final byte[] ZEROS = new byte[8192];

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        target.accept(array, offset, length);
    }

    @Override
    public void zeros(long length) throws IOException {
        for (long left = length; left > 0; left -= ZEROS.length) {
            target.accept(ZEROS, 0, (int) Math.min(left, ZEROS.length));
        }
    }
}
