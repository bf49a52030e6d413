package dev.varve.index;

import java.util.Arrays;

/** An open-addressing map from any long to a long other than 0, without boxing. Not thread-safe. */
final class LongMap {
    /** Each key is followed by its value, so that a look-up touches one cache line. */
    private long[] slots = new long[128];

    private int size;

    /** The value, or 0. */
    long get(long key) {
        return slots[slot(key) + 1];
    }

    void put(long key, long value) {
        int slot = slot(key);
        size += slots[slot + 1] == 0 ? 1 : 0;
        slots[slot] = key;
        slots[slot + 1] = value;
        if (4 * size > slots.length) {
            grow();
        }
    }

    /** The keys in unsigned order, which is RocksDB's. */
    long[] sortedKeys() {
        long[] sorted = new long[size];
        int count = 0;
        for (int slot = 0; slot < slots.length; slot += 2) {
            if (slots[slot + 1] != 0) {
                sorted[count++] = slots[slot] ^ Long.MIN_VALUE;
            }
        }
        Arrays.sort(sorted);
        for (int i = 0; i < count; i++) {
            sorted[i] ^= Long.MIN_VALUE;
        }
        return sorted;
    }

    private int slot(long key) {
        int mask = slots.length - 2;
        int slot = (int) ((key * 0x9e37_79b9_7f4a_7c15L) >>> 32) & mask;
        while (slots[slot + 1] != 0 && slots[slot] != key) {
            slot = (slot + 2) & mask;
        }
        return slot;
    }

    private void grow() {
        long[] old = slots;
        slots = new long[2 * old.length];
        for (int i = 0; i < old.length; i += 2) {
            if (old[i + 1] != 0) {
                int slot = slot(old[i]);
                slots[slot] = old[i];
                slots[slot + 1] = old[i + 1];
            }
        }
    }
}
