package dev.varve.estimate;

import java.io.IOException;
import java.nio.LongBuffer;

/** A map from any long to a long other than 0, which moves to disk when it outgrows its memory. Threads may share it for reading. */
final class LongTable {
    private final Scratch scratch;
    /** Keys and values alternate. */
    private LongBuffer slots = LongBuffer.allocate(128);

    private int size;

    LongTable(Scratch scratch) {
        this.scratch = scratch;
    }

    /** The value, or 0. */
    long get(long key) {
        return slots.get(find(key) + 1);
    }

    /** Returns the value that the key has already, or else enters this one and returns 0. */
    long putIfAbsent(long key, long value) throws IOException {
        int at = find(key);
        long known = slots.get(at + 1);
        if (known == 0) {
            slots.put(at, key).put(at + 1, value);
            size++;
            if (3L * size > slots.capacity()) {
                grow();
            }
        }
        return known;
    }

    int size() {
        return size;
    }

    private int find(long key) {
        int mask = slots.capacity() - 2;
        int at = (int) ((key * 0x9e37_79b9_7f4a_7c15L) >>> 32) & mask;
        while (slots.get(at + 1) != 0 && slots.get(at) != key) {
            at = (at + 2) & mask;
        }
        return at;
    }

    private void grow() throws IOException {
        LongBuffer old = slots;
        slots = scratch.longs(2L * old.capacity());
        for (int from = 0; from < old.capacity(); from += 2) {
            if (old.get(from + 1) != 0) {
                int at = find(old.get(from));
                slots.put(at, old.get(from)).put(at + 1, old.get(from + 1));
            }
        }
    }
}
