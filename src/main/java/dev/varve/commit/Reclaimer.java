package dev.varve.commit;

import static java.util.Objects.requireNonNull;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Sha256Table;
import dev.varve.dedup.sample.Samples;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.segments.SegmentKeys;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.index.Change;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * The only way by which objects and segments leave the index. Each leaves together with the keys that find it. The
 * methods that drop content need the store's lock, so that no writer finds it meanwhile and no commit sees half a step.
 */
public final class Reclaimer {
    private final Index index;
    private final SegmentStore segments;
    private final PackCatalog packs;

    public Reclaimer(Index index, SegmentStore segments, PackCatalog packs) {
        this.index = index;
        this.segments = segments;
        this.packs = packs;
    }

    /** The pages of all segment lists. A row's number is that of its list. */
    public Cursor<Row> pages() {
        return index.rows(Table.PAGE.prefix());
    }

    /** The committed locations. A row's number is that of its segment. */
    public Cursor<Row> locations() {
        return index.projection().locations();
    }

    /** Brings what {@link #dropObject} will look up into memory. It needs no lock. */
    public void preloadObject(long number) throws IOException {
        byte[] row = index.get(Table.OBJECT.key(number));
        if (row != null) {
            index.hint(Hint.OBJECT, ObjectTable.fingerprintIn(row).key());
        }
    }

    /** The same for {@link #dropSegment}. */
    public void preloadSegment(SegmentInfo segment, Hints hints) throws IOException {
        SegmentKeys.forEach(
                segment.number(), segment.fingerprint(), hints, (hint, key, value) -> index.hint(hint, key));
        segments.locate(segment.number());
    }

    public void dropObject(long number) throws IOException {
        segments.lock().checkHeld();
        byte[] row = index.get(Table.OBJECT.key(number));
        if (row != null) {
            for (long key : ObjectTable.keysOf(row)) {
                forget(Hint.OBJECT, key, number);
            }
            index.apply(new Change().delete(Table.OBJECT.key(number)));
        }
    }

    public void dropPage(Row page) {
        segments.lock().checkHeld();
        index.apply(new Change().delete(page.key()));
    }

    /** Drops the keys that a pack gives for a dead segment, and its location if that is in this pack. */
    public void dropSegment(SegmentInfo segment, Hints hints, long pack) throws IOException {
        segments.lock().checkHeld();
        SegmentKeys.forEach(segment.number(), segment.fingerprint(), hints, this::forget);
        Location current = segments.locate(segment.number());
        if (current != null && current.frame().pack() == pack) {
            index.edit(delta -> delta.deleteLocation(segment.number()));
        }
    }

    /** Journals that these segments of a pack no longer count, so that a rebuilt index leaves them out too. */
    public void noteDropped(long pack, List<Long> numbers) throws IOException {
        segments.lock().checkHeld();
        PackState state = requireNonNull(packs.find(pack));
        long[] dropped = Stream.concat(state.dropped().stream(), numbers.stream())
                .mapToLong(Long::longValue)
                .sorted()
                .distinct()
                .toArray();
        PackState next = new PackState(pack, state.length(), state.isClosed(), state.mark(), dropped);
        index.apply(new Change().put(next.key(), next.encode()));
    }

    /** Drops the capacity samples of the objects that are gone. */
    public void dropOrphanedSamples(Maintenance maintenance) throws IOException {
        index.forEach(Table.SAMPLE.prefix(), row -> {
            maintenance.checkNotClosing();
            if (index.get(Table.OBJECT.key(Samples.objectOf(row))) == null) {
                maintenance.beforeChange();
                index.apply(new Change().delete(row.key()));
            }
        });
    }

    /** Drops the plain SHA-256 of the objects that are gone. Those among {@code live} need not be looked up. */
    public void dropOrphanedSha256(NumberSet live, Maintenance maintenance) throws IOException {
        new Sha256Table(index).rows().forEach(row -> {
            maintenance.checkNotClosing();
            if (!live.contains(row.second()) && index.get(Table.OBJECT.key(row.second())) == null) {
                maintenance.beforeChange();
                index.apply(new Change().delete(row.key()));
            }
        });
    }

    /** Deletes a hint unless other content has taken its key since. */
    private void forget(Hint hint, long key, long value) throws IOException {
        if (index.hint(hint, key) == value) {
            index.deleteHint(hint, key);
        }
    }
}
