package dev.varve.estimate;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;

/**
 * An external merge sort of records of a few longs, by their first two. Its memory and its open files stay bounded
 * however many records there are. For one thread.
 */
final class Sorter implements Closeable {
    private static final int FAN_IN = 32;

    private final Scratch scratch;
    private final int width;
    private final int capacity;
    /** Sorted runs. Whenever a tier has {@link #FAN_IN}, they are merged into one of the next. */
    private final List<List<LongFile>> tiers = new ArrayList<>();

    private long[] words;
    private long[] spare = {};
    private int size;

    interface Visitor {
        /** The array is reused. */
        void visit(long[] record) throws IOException;
    }

    Sorter(Scratch scratch, int width) {
        this.scratch = scratch;
        this.width = width;
        this.capacity = (int) Math.max(1, scratch.memory() / 2 / Long.BYTES / width) * width;
        this.words = new long[width];
    }

    void add(long... record) throws IOException {
        if (size == capacity) {
            spill();
        } else if (size == words.length) {
            words = Arrays.copyOf(words, Math.min(capacity, 2 * size));
        }
        System.arraycopy(record, 0, words, size, width);
        size += width;
    }

    /** Visits all records in order; to be called once. */
    void drain(Visitor visitor) throws IOException {
        if (tiers.isEmpty()) {
            drainMemory(visitor);
        } else {
            spill();
            merge(tiers.stream().flatMap(List::stream).toList(), visitor);
        }
    }

    @Override
    public void close() throws IOException {
        for (List<LongFile> tier : tiers) {
            for (LongFile run : tier) {
                run.close();
            }
        }
    }

    private void spill() throws IOException {
        drainMemory(newRun(0));
        for (int tier = 0; tiers.get(tier).size() == FAN_IN; tier++) {
            merge(tiers.get(tier), newRun(tier + 1));
            tiers.get(tier).clear();
        }
    }

    private Visitor newRun(int tier) throws IOException {
        if (tier == tiers.size()) {
            tiers.add(new ArrayList<>());
        }
        LongFile run = new LongFile(scratch);
        tiers.get(tier).add(run);
        return record -> {
            for (long word : record) {
                run.write(word);
            }
        };
    }

    /** Closes the runs as they run out. */
    private void merge(List<LongFile> runs, Visitor visitor) throws IOException {
        long[][] heads = new long[runs.size()][width];
        PriorityQueue<Integer> queue = new PriorityQueue<>((a, b) -> compare(heads[a], 0, heads[b], 0));
        for (int run = 0; run < runs.size(); run++) {
            runs.get(run).rewind();
            if (next(runs.get(run), heads[run])) {
                queue.add(run);
            }
        }
        for (Integer run = queue.poll(); run != null; run = queue.poll()) {
            visitor.visit(heads[run]);
            if (next(runs.get(run), heads[run])) {
                queue.add(run);
            }
        }
    }

    private static boolean next(LongFile run, long[] record) throws IOException {
        if (!run.hasNext()) {
            run.close();
            return false;
        }
        for (int i = 0; i < record.length; i++) {
            record[i] = run.read();
        }
        return true;
    }

    private void drainMemory(Visitor visitor) throws IOException {
        spare = spare.length == words.length ? spare : new long[words.length];
        for (int step = width; step < size; step *= 2) {
            for (int from = 0; from < size; from += 2 * step) {
                mergePair(from, Math.min(size, from + step), Math.min(size, from + 2 * step));
            }
            long[] merged = spare;
            spare = words;
            words = merged;
        }
        long[] record = new long[width];
        for (int at = 0; at < size; at += width) {
            System.arraycopy(words, at, record, 0, width);
            visitor.visit(record);
        }
        size = 0;
    }

    private void mergePair(int from, int middle, int end) {
        int left = from;
        int right = middle;
        for (int to = from; to < end; to += width) {
            boolean takeLeft = right == end || (left < middle && compare(words, left, words, right) <= 0);
            System.arraycopy(words, takeLeft ? left : right, spare, to, width);
            left += takeLeft ? width : 0;
            right += takeLeft ? 0 : width;
        }
    }

    private static int compare(long[] a, int atA, long[] b, int atB) {
        return a[atA] == b[atB] ? Long.compare(a[atA + 1], b[atB + 1]) : Long.compare(a[atA], b[atB]);
    }
}
