package dev.varve.capacity;

import dev.varve.dedup.sample.Use;
import java.util.Arrays;

/** Which place needs which unit, how often and how: a growing list, in columns, with a chain through each unit's. */
final class References {
    static final int END = -1;

    private int[] firsts = new int[64];
    private int[] nexts = new int[64];
    private int[] places = new int[64];
    private double[] counts = new double[64];
    private int[] runs = new int[64];
    private long[] slices = new long[64];
    private int size;

    /** Adds to a unit's references; units are numbered from 0. */
    void add(int unit, int place, double count, int runsOfEach, long slicesCopied) {
        if (unit >= firsts.length) {
            firsts = Arrays.copyOf(firsts, 2 * unit);
        }
        int last = first(unit);
        if (last != END && places[last] == place) {
            boolean whole = isWhole(last) || runsOfEach == Use.WHOLE;
            double mean = (runs[last] * counts[last] + runsOfEach * count) / (counts[last] + count);
            runs[last] = whole ? Use.WHOLE : (int) Math.round(mean);
            counts[last] += count;
            slices[last] |= slicesCopied;
            return;
        }
        if (size == nexts.length) {
            grow();
        }
        nexts[size] = last;
        places[size] = place;
        counts[size] = count;
        runs[size] = runsOfEach;
        slices[size] = slicesCopied;
        firsts[unit] = ++size;
    }

    int first(int unit) {
        return firsts[unit] - 1;
    }

    int next(int reference) {
        return nexts[reference];
    }

    int place(int reference) {
        return places[reference];
    }

    double count(int reference) {
        return counts[reference];
    }

    /** Whether a file of the place has the unit itself, and does not only copy from it. */
    boolean isWhole(int reference) {
        return runs[reference] == Use.WHOLE;
    }

    int runs(int reference) {
        return runs[reference];
    }

    long slices(int reference) {
        return slices[reference];
    }

    /** For each place, the units that it needs. */
    int[][] byPlace(int unitCount, int placeCount) {
        int[] lengths = new int[placeCount];
        for (int reference = 0; reference < size; reference++) {
            lengths[places[reference]]++;
        }
        int[][] units = new int[placeCount][];
        Arrays.setAll(units, place -> new int[lengths[place]]);
        for (int unit = unitCount - 1; unit >= 0; unit--) {
            for (int at = first(unit); at != END; at = next(at)) {
                units[places[at]][--lengths[places[at]]] = unit;
            }
        }
        return units;
    }

    private void grow() {
        nexts = Arrays.copyOf(nexts, 2 * size);
        places = Arrays.copyOf(places, 2 * size);
        counts = Arrays.copyOf(counts, 2 * size);
        runs = Arrays.copyOf(runs, 2 * size);
        slices = Arrays.copyOf(slices, 2 * size);
    }
}
