package dev.varve.index;

import java.util.BitSet;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.LongStream;

/** A set of non-negative numbers at one bit each; stretches without members cost nothing. Not thread-safe. */
public final class NumberSet implements Iterable<Long> {
    private static final int PAGE_BITS = 16;
    private static final int MASK = (1 << PAGE_BITS) - 1;

    private final NavigableMap<Long, BitSet> pages = new TreeMap<>();
    private long size;

    /** Returns whether the number is new. */
    public boolean add(long number) {
        BitSet page = pages.computeIfAbsent(number >>> PAGE_BITS, unused -> new BitSet());
        if (page.get((int) number & MASK)) {
            return false;
        }
        page.set((int) number & MASK);
        size++;
        return true;
    }

    public boolean contains(long number) {
        BitSet page = pages.get(number >>> PAGE_BITS);
        return page != null && page.get((int) number & MASK);
    }

    public long size() {
        return size;
    }

    /** In ascending order. Members may be added meanwhile. */
    @Override
    public Iterator<Long> iterator() {
        return LongStream.iterate(after(-1), number -> number >= 0, this::after).iterator();
    }

    /** The least member above a number, or -1. */
    public long after(long number) {
        long from = number + 1;
        for (Map.Entry<Long, BitSet> page :
                pages.tailMap(from >>> PAGE_BITS, true).entrySet()) {
            long first = page.getKey() << PAGE_BITS;
            int bit = page.getValue().nextSetBit((int) Math.max(0, from - first));
            if (bit >= 0) {
                return first + bit;
            }
        }
        return -1;
    }
}
