package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/** Counts different keys in 16 KiB, to about 1% (HyperLogLog). The keys must be uniform. For one thread. */
final class Distinct {
    private static final int BITS = 14;
    private static final int SIZE = 1 << BITS;

    private final byte[] ranks;

    Distinct() {
        this(new byte[SIZE]);
    }

    private Distinct(byte[] ranks) {
        this.ranks = ranks;
    }

    static Distinct decode(Decoder in) throws VarveException {
        return new Distinct(in.raw(SIZE));
    }

    void encode(Encoder out) {
        out.raw(ranks);
    }

    void add(long key) {
        int slot = (int) (key >>> (Long.SIZE - BITS));
        ranks[slot] = (byte) Math.max(ranks[slot], Long.numberOfLeadingZeros(key << BITS) + 1);
    }

    void addAll(Distinct other) {
        for (int slot = 0; slot < SIZE; slot++) {
            ranks[slot] = (byte) Math.max(ranks[slot], other.ranks[slot]);
        }
    }

    long count() {
        double sum = 0;
        int empty = 0;
        for (byte rank : ranks) {
            sum += Math.scalb(1.0, -rank);
            empty += rank == 0 ? 1 : 0;
        }
        // While many slots are empty, their number is the better guide.
        return Math.round(empty > SIZE / 32 ? SIZE * Math.log((double) SIZE / empty) : 0.7213 * SIZE * SIZE / sum);
    }
}
