package dev.varve.gc;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.unpack.UnpackedObject;
import dev.varve.dedup.write.Savings;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Action;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Corrects the counters of savings, which only grow as data arrives, to what the remaining files save. They are for
 * people to read, and no data depends on them.
 */
class SavingsRecount implements Marks.Listener {
    private static final List<Counter> COUNTERS = List.of(
            Counter.SAVED_OBJECT,
            Counter.SAVED_SEGMENT,
            Counter.SAVED_BLOCK,
            Counter.SAVED_DEVIATION,
            Counter.SAVED_ZERO,
            Counter.SAVED_COMPRESSION,
            Counter.UNPACKED_BYTES,
            Counter.UNPACKED_TEXT,
            Counter.UNPACKED_CORRECTIONS,
            Counter.UNPACKED_SAVED,
            Counter.DROPPED_BYTES);

    private final Index index;
    /** The counters when the collection began. The correction is relative, so what arrives meanwhile is kept. */
    private final Map<Counter, Long> before = new EnumMap<>(Counter.class);

    private Savings marked = new Savings();
    /** The length of the live segments with sources, less their bodies. */
    private long markedCopies;

    private final Savings savings = new Savings();
    private long copiedBytes;
    private long compression;

    SavingsRecount(Index index) {
        this.index = index;
        COUNTERS.forEach(counter -> before.put(counter, index.count(counter)));
    }

    @Override
    public void sharedObject(long length) {
        marked.addObject(length);
    }

    @Override
    public void extent(Extent extent, boolean firstUse) {
        long bytes = extent.end() - extent.start();
        if (extent.isZeros()) {
            marked.addZeros(bytes);
        } else {
            marked.addSegment(firstUse ? bytes - extent.length() : bytes);
        }
    }

    @Override
    public void segment(long number, @Nullable SegmentInfo info, @Nullable Location location) {
        int unstored = info == null ? 0 : Math.max(0, info.length() - info.bodyLength());
        boolean copies = info != null && !info.sources().isEmpty();
        markedCopies += copies ? unstored : 0;
        marked.addZeros(copies ? 0 : unstored);
    }

    @Override
    public void composite(StoredObject object, Action marking) throws IOException {
        long earlier = marked.total() + markedCopies;
        marking.run();
        if (object instanceof UnpackedObject unpacked) {
            marked.addUnpacked(unpacked.length(), unpacked.lists().text().length(), unpacked.overhead());
            marked.addInside(marked.total() + markedCopies - earlier);
        }
    }

    /** Counts the part's savings in bytes of the file, which has none of its padding. */
    @Override
    public void part(StoredObject.Part part, Action marking) throws IOException {
        Savings others = marked;
        long copiedByOthers = markedCopies;
        marked = new Savings();
        marking.run();
        long length = part.object().length();
        long copied = markedCopies - copiedByOthers;
        long copiedPadding = Math.round((double) part.padding() * copied / Math.max(1, length));
        markedCopies -= copiedPadding;
        others.add(marked.withoutPadding(length - copied, part.padding() - copiedPadding));
        marked = others;
    }

    /** Call before marking, if more has been deleted since this was made. */
    void restartDropped() {
        before.put(Counter.DROPPED_BYTES, index.count(Counter.DROPPED_BYTES));
    }

    /** Call when the files are marked, before open readers and writers count them a second time. */
    void noteFiles() {
        savings.add(marked);
        copiedBytes = markedCopies;
    }

    /** Call before anything is moved. What a dead basis takes counts against the copies from it, dissolved or not. */
    void notePacks(List<PackUse> packs) {
        compression = packs.stream().mapToLong(PackUse::savedBytes).sum();
        copiedBytes = Math.max(
                0, copiedBytes - packs.stream().mapToLong(PackUse::basisBytes).sum());
    }

    /** {@code recompressed} is what a higher level has saved since the packs were noted. */
    void apply(long recompressed) {
        // Moving data is counted as compression too, so this one counter is set outright.
        before.put(Counter.SAVED_COMPRESSION, index.count(Counter.SAVED_COMPRESSION));
        // Telling blocks from deviations would take reading every recipe, so they keep their proportion.
        double blocks = start(Counter.SAVED_BLOCK);
        long block = Math.round(copiedBytes * blocks / Math.max(1, blocks + start(Counter.SAVED_DEVIATION)));
        Change change = savings.addTo(new Change())
                .add(Counter.SAVED_BLOCK, block)
                .add(Counter.SAVED_DEVIATION, copiedBytes - block);
        change.add(Counter.SAVED_COMPRESSION, compression + recompressed);
        COUNTERS.forEach(counter -> change.add(counter, -start(counter)));
        index.apply(change);
    }

    private long start(Counter counter) {
        return requireNonNull(before.get(counter));
    }
}
