package dev.varve.dataset;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** SplitMix64, spelled out here so that a seed gives the same data set on every release of Java. */
final class SplitMix {
    static final long GAMMA = 0x9e37_79b9_7f4a_7c15L;

    private long state;

    SplitMix(long seed) {
        state = mix(seed);
    }

    /** Scrambles one to one. */
    static long mix(long value) {
        long z = (value ^ (value >>> 30)) * 0xbf58_476d_1ce4_e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d0_49bb_1331_11ebL;
        return z ^ (z >>> 31);
    }

    long bits() {
        state += GAMMA;
        return mix(state);
    }

    int below(int bound) {
        return (int) ((bits() >>> 1) % bound);
    }

    /** At least 0 and below 1. */
    double fraction() {
        return (bits() >>> 11) * 0x1p-53;
    }

    /** Rounds up or down so that the mean is right, and a small rate still has its effect in a small tree. */
    int round(double value) {
        return (int) (value + fraction());
    }

    /** Removes any one item. The others may change places. */
    <T> T take(List<T> items) {
        Collections.swap(items, below(items.size()), items.size() - 1);
        return items.remove(items.size() - 1);
    }

    <T> List<T> shuffled(List<T> items) {
        List<T> left = new ArrayList<>(items);
        List<T> shuffled = new ArrayList<>();
        while (!left.isEmpty()) {
            shuffled.add(take(left));
        }
        return shuffled;
    }
}
