package dev.varve.estimate;

import java.io.IOException;
import java.nio.LongBuffer;

/** Of the numbered objects or segments of one level, those that are the first of their content: one bit each. */
final class Survivors {
    private final LongBuffer bits;

    Survivors(Scratch scratch, long count) throws IOException {
        this.bits = scratch.longs(count / Long.SIZE + 1);
    }

    void add(long number) {
        int word = (int) (number / Long.SIZE);
        bits.put(word, bits.get(word) | 1L << number);
    }

    boolean has(long number) {
        return (bits.get((int) (number / Long.SIZE)) >>> number & 1) != 0;
    }
}
