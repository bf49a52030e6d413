package dev.varve.dataset;

import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * How one version of a file became the next. The kept chunks are a longest run that both hold in the same order;
 * every other chunk is lost or gained.
 */
final class Difference {
    private final long[] lost;
    private final long[] gained;
    private final ChangePattern pattern;
    private int places;

    /** The versions must differ. */
    Difference(long[] before, long[] after) {
        int[] sources = sources(before, after);
        int[] kept = longestRise(sources);
        LongStream.Builder losing = LongStream.builder();
        LongStream.Builder gaining = LongStream.builder();
        boolean beginning = false;
        boolean end = false;
        int oldAt = 0;
        int newAt = 0;
        for (int i = 0; i <= kept.length; i++) {
            int newEnd = i < kept.length ? kept[i] : after.length;
            int oldEnd = i < kept.length ? sources[kept[i]] : before.length;
            if (oldEnd > oldAt || newEnd > newAt) {
                Arrays.stream(before, oldAt, oldEnd).forEach(losing);
                Arrays.stream(after, newAt, newEnd).forEach(gaining);
                beginning |= i == 0;
                end |= i == kept.length;
                places += i > 0 && i < kept.length ? 1 : 0;
            }
            oldAt = oldEnd + 1;
            newAt = newEnd + 1;
        }
        lost = losing.build().toArray();
        gained = gaining.build().toArray();
        pattern = kept.length == 0
                ? ChangePattern.ofRewrite(Math.max(before.length, after.length))
                : ChangePattern.of(beginning, places > 0, end);
    }

    ChangePattern pattern() {
        return pattern;
    }

    /** How many separate changes lie between kept chunks. */
    int places() {
        return places;
    }

    long[] lost() {
        return lost;
    }

    long[] gained() {
        return gained;
    }

    /** For each chunk of {@code after}, its position in {@code before}, or -1. Repeated chunks pair off in order. */
    private static int[] sources(long[] before, long[] after) {
        int shorter = Math.min(before.length, after.length);
        int head = Arrays.mismatch(before, after);
        int tail = 0;
        // The common ends are paired first, or a run of one chunk, such as zeros, would pair off out of step.
        while (head + tail < shorter && before[before.length - 1 - tail] == after[after.length - 1 - tail]) {
            tail++;
        }
        ChunkCounts first = new ChunkCounts();
        int[] next = new int[before.length];
        for (int i = before.length - tail - 1; i >= head; i--) {
            next[i] = first.get(before[i]);
            first.set(before[i], i + 1);
        }
        int[] sources = new int[after.length];
        for (int i = 0; i < after.length; i++) {
            if (i < head || i >= after.length - tail) {
                sources[i] = i < head ? i : i + before.length - after.length;
            } else {
                sources[i] = first.get(after[i]) - 1;
                if (sources[i] >= 0) {
                    first.set(after[i], next[sources[i]]);
                }
            }
        }
        return sources;
    }

    /** The positions of a longest increasing subsequence of the values that are not negative. */
    private static int[] longestRise(int[] values) {
        int[] endValues = new int[values.length];
        int[] endPositions = new int[values.length];
        int[] previous = new int[values.length];
        int longest = 0;
        for (int i = 0; i < values.length; i++) {
            if (values[i] >= 0) {
                int rank = -Arrays.binarySearch(endValues, 0, longest, values[i]) - 1;
                endValues[rank] = values[i];
                endPositions[rank] = i;
                previous[i] = rank == 0 ? -1 : endPositions[rank - 1];
                longest = Math.max(longest, rank + 1);
            }
        }
        int[] rise = new int[longest];
        for (int rank = longest - 1; rank >= 0; rank--) {
            rise[rank] = rank == longest - 1 ? endPositions[rank] : previous[rise[rank + 1]];
        }
        return rise;
    }
}
