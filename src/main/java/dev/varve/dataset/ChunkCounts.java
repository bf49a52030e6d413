package dev.varve.dataset;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A number for each chunk, 0 unless set, without boxing. Its slots take 12 bytes: with the 16 of a {@code LongMap}, a
 * tree of a million files would not fit the default memory. Not thread-safe.
 */
final class ChunkCounts {
    private long[] chunks = new long[16];
    /** One more than the number, so that 0 marks a free slot. */
    private int[] numbers = new int[16];

    private int size;

    /** How often each chunk occurs in a tree. */
    static ChunkCounts of(ChunkTree tree) {
        ChunkCounts counts = new ChunkCounts();
        for (TreeFile file : tree.files()) {
            counts.addAll(file.chunks());
        }
        return counts;
    }

    int get(long chunk) {
        return Math.max(0, numbers[slot(chunk)] - 1);
    }

    /** The number must not be negative. */
    void set(long chunk, int number) {
        int slot = slot(chunk);
        size += numbers[slot] == 0 ? 1 : 0;
        chunks[slot] = chunk;
        numbers[slot] = number + 1;
        if (size > chunks.length - (chunks.length >> 2)) {
            grow();
        }
    }

    /** Returns the new number. */
    int add(long chunk, int change) {
        int number = Math.min(get(chunk) + change, Integer.MAX_VALUE - 2);
        set(chunk, number);
        return number;
    }

    void addAll(long[] run) {
        for (long chunk : run) {
            add(chunk, 1);
        }
    }

    IntStream numbers() {
        return Arrays.stream(numbers).filter(number -> number > 0).map(number -> number - 1);
    }

    private int slot(long chunk) {
        int mask = chunks.length - 1;
        int slot = (int) SplitMix.mix(chunk) & mask;
        while (numbers[slot] != 0 && chunks[slot] != chunk) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }

    private void grow() {
        long[] oldChunks = chunks;
        int[] oldNumbers = numbers;
        chunks = new long[2 * oldChunks.length];
        numbers = new int[chunks.length];
        for (int i = 0; i < oldChunks.length; i++) {
            if (oldNumbers[i] != 0) {
                int slot = slot(oldChunks[i]);
                chunks[slot] = oldChunks[i];
                numbers[slot] = oldNumbers[i];
            }
        }
    }
}
