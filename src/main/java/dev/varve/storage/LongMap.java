package dev.varve.storage;

import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.function.LongFunction;

/** An open-addressing map from any long to a long other than 0, without boxing. Threads may share it only to read. */
public final class LongMap {
    private final LongFunction<LongBuffer> memory;

    /** Each key is followed by its value, so that a look-up touches one cache line. */
    private LongBuffer slots = LongBuffer.allocate(32);

    private int size;

    /** A map on the heap. */
    public LongMap() {
        this(count -> LongBuffer.allocate(Math.toIntExact(count)));
    }

    /** A map that grows into the buffers that {@code memory} gives: of so many longs, all 0. */
    public LongMap(LongFunction<LongBuffer> memory) {
        this.memory = memory;
    }

    /** The value, or 0. */
    public long get(long key) {
        return slots.get(slot(key) + 1);
    }

    public void put(long key, long value) {
        int slot = slot(key);
        size += slots.get(slot + 1) == 0 ? 1 : 0;
        slots.put(slot, key).put(slot + 1, value);
        if (8L * size > 3L * slots.capacity()) {
            grow();
        }
    }

    /** Returns the value that the key has already, or else enters this one and returns 0. */
    public long putIfAbsent(long key, long value) {
        long known = get(key);
        if (known == 0) {
            put(key, value);
        }
        return known;
    }

    public int size() {
        return size;
    }

    /** The keys, in no particular order. */
    public long[] keys() {
        long[] keys = new long[size];
        for (int slot = 0, count = 0; count < size; slot += 2) {
            if (slots.get(slot + 1) != 0) {
                keys[count++] = slots.get(slot);
            }
        }
        return keys;
    }

    /** The keys in unsigned order, which is RocksDB's. */
    public long[] sortedKeys() {
        long[] keys = keys();
        Arrays.setAll(keys, i -> keys[i] ^ Long.MIN_VALUE);
        Arrays.sort(keys);
        Arrays.setAll(keys, i -> keys[i] ^ Long.MIN_VALUE);
        return keys;
    }

    private int slot(long key) {
        int mask = slots.capacity() - 2;
        int slot = (int) ((key * 0x9e37_79b9_7f4a_7c15L) >>> 32) & mask;
        while (slots.get(slot + 1) != 0 && slots.get(slot) != key) {
            slot = (slot + 2) & mask;
        }
        return slot;
    }

    private void grow() {
        LongBuffer old = slots;
        slots = memory.apply(2L * old.capacity());
        for (int from = 0; from < old.capacity(); from += 2) {
            if (old.get(from + 1) != 0) {
                int slot = slot(old.get(from));
                slots.put(slot, old.get(from)).put(slot + 1, old.get(from + 1));
            }
        }
    }
}
