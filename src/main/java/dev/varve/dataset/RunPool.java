package dev.varve.dataset;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Runs of chunks to copy from. Real duplicates come in runs, most often whole files, and a store with larger chunks
 * than these would find nothing in scattered ones. So a request is met from as few runs as can be.
 */
final class RunPool {
    private final NavigableMap<Integer, List<long[]>> runs = new TreeMap<>();
    private final SplitMix random;

    RunPool(SplitMix random) {
        this.random = random;
    }

    void add(long[] run) {
        if (run.length > 0) {
            runs.computeIfAbsent(run.length, size -> new ArrayList<>()).add(run);
        }
    }

    /** Removes this many chunks, or all that are left. */
    long[] take(int wanted) {
        List<long[]> taken = new ArrayList<>();
        for (int missing = wanted; missing > 0 && !runs.isEmpty(); ) {
            Map.Entry<Integer, List<long[]>> fitting =
                    Objects.requireNonNullElse(runs.ceilingEntry(missing), runs.lastEntry());
            long[] run = random.take(fitting.getValue());
            if (fitting.getValue().isEmpty()) {
                runs.remove(run.length);
            }
            if (run.length > missing) {
                split(run, missing);
                run = Arrays.copyOf(run, missing);
            }
            taken.add(run);
            missing -= run.length;
        }
        return Chunk.join(taken.toArray(new long[0][]));
    }

    /** Copies this many chunks, some more than once if need be, and keeps them all. An empty pool gives none. */
    long[] copy(int wanted) {
        long[] run = take(wanted);
        add(run);
        long[] copies = new long[run.length == 0 ? 0 : wanted];
        Arrays.setAll(copies, i -> run[i % run.length]);
        return copies;
    }

    /** Puts back the rest of a run. A long rest is halved, or many small requests would each copy all of it. */
    private void split(long[] run, int from) {
        int middle = run.length - from > Math.max(from, 1024) ? (from + run.length) / 2 : from;
        add(Arrays.copyOfRange(run, from, middle));
        add(Arrays.copyOfRange(run, middle, run.length));
    }
}
