package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.write.Savings;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Corrects the counters of savings, which only grow as data arrives, to what the remaining files save. */
final class SavingsRecount {
    private static final List<Counter> COUNTERS = List.of(
            Counter.SAVED_OBJECT,
            Counter.SAVED_SEGMENT,
            Counter.SAVED_BLOCK,
            Counter.SAVED_DEVIATION,
            Counter.SAVED_ZERO,
            Counter.SAVED_COMPRESSION,
            Counter.DROPPED_BYTES);

    private final Index index;
    /** The counters when the collection began. The correction is relative, so what arrives meanwhile is kept. */
    private final Map<Counter, Long> before = new EnumMap<>(Counter.class);

    private final Savings savings = new Savings();
    private long copiedBytes;
    private long compression;

    SavingsRecount(Index index) {
        this.index = index;
        COUNTERS.forEach(counter -> before.put(counter, index.count(counter)));
    }

    /** Call when the files are marked, before open readers and writers count them a second time. */
    void noteFiles(Marks marks) {
        savings.add(marks.savings());
        copiedBytes = marks.copiedBytes();
    }

    /** Call before anything is moved. What a dead base takes counts against the copies from it, dissolved or not. */
    void notePacks(List<PackUse> packs) {
        compression = packs.stream().mapToLong(PackUse::savedBytes).sum();
        copiedBytes = Math.max(
                0, copiedBytes - packs.stream().mapToLong(PackUse::baseBytes).sum());
    }

    void apply() {
        // Moving data is counted as compression too, so this one counter is set outright.
        before.put(Counter.SAVED_COMPRESSION, index.count(Counter.SAVED_COMPRESSION));
        // Telling blocks from deviations would take reading every recipe, so they keep their proportion.
        double blocks = start(Counter.SAVED_BLOCK);
        long block = Math.round(copiedBytes * blocks / Math.max(1, blocks + start(Counter.SAVED_DEVIATION)));
        Change change = savings.addTo(new Change())
                .add(Counter.SAVED_BLOCK, block)
                .add(Counter.SAVED_DEVIATION, copiedBytes - block);
        change.add(Counter.SAVED_COMPRESSION, compression);
        COUNTERS.forEach(counter -> change.add(counter, -start(counter)));
        index.apply(change);
    }

    private long start(Counter counter) {
        return requireNonNull(before.get(counter));
    }
}
