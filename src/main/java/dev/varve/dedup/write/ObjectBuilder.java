package dev.varve.dedup.write;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.SegmentList;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.PendingSegments;
import dev.varve.dedup.segments.Piece;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Builds one plain object from its segments. Each method decides without the store's lock and then publishes under it.
 * If another writer or a collection has come between the two, it decides again.
 *
 * <p>One thread at a time may build. A collection reads the list and the result, so those change only under the lock.
 */
final class ObjectBuilder implements Roots.Writer {
    private final WriteContext context;
    private final SegmentStore segments;
    private final ObjectTable objects;
    private final SegmentList list;
    private final Savings savings = new Savings();
    private Trail trail = new Trail();
    private @Nullable StoredObject result;
    private Roots.@Nullable Visitor lastVisitor;
    private long visited;

    ObjectBuilder(WriteContext context) {
        this.context = context;
        segments = context.reading().segments();
        objects = context.reading().objects();
        list = new SegmentList(objects);
    }

    Savings savings() {
        return savings;
    }

    Page page(long offset) throws IOException {
        return list.page(offset);
    }

    /** Appends zeros, or a segment that an open reader keeps from collection. */
    void addKnown(Extent extent, long repeat) throws IOException {
        segments.lock().locked(StoreLock.Effect.ROWS, () -> {
            list.add(extent.segment(), extent.length(), repeat);
            return true;
        });
    }

    /** Appends the segments of one batch, and returns how many bytes that stored. */
    long add(List<Piece> pieces) throws IOException {
        for (int round = 0; ; round++) {
            PendingSegments pending = newPending(round);
            Trail next = trail.copy();
            Savings saved = new Savings();
            long[] numbers = new Resolver(context, pending).resolve(pieces, next, saved);
            Long stored = pending.publish(() -> {
                for (int i = 0; i < numbers.length; i++) {
                    list.add(pending.published(numbers[i]), pieces.get(i).length(), 1);
                }
                context.index().add(Counter.UNFINISHED_BYTES, pending.ownBytes());
                return pending.ownBytes();
            });
            if (stored != null) {
                follow(next, pending);
                savings.add(saved);
                return stored;
            }
        }
    }

    /** Stores the segments so far, and then the uncut {@code tail} if there is one, as a provisional object. */
    PlainObject snapshot(Fingerprint fingerprint, @Nullable Piece tail) throws IOException {
        for (int round = 0; ; round++) {
            PendingSegments pending = newPending(round);
            Trail next = trail.copy();
            long number = tail == null ? 0 : new Resolver(context, pending).storeProvisional(tail, next);
            PlainObject object = pending.publish(() -> {
                Extent last =
                        tail == null ? null : new Extent(pending.published(number), list.length(), tail.length(), 1);
                context.index().add(Counter.DROPPED_BYTES, pending.ownBytes());
                return keep(list.store(objects.nextNumber(), fingerprint, last, true));
            });
            if (object != null) {
                follow(next, pending);
                return object;
            }
        }
    }

    /** Ends the object as the stored one that was found, without any segment. Returns null if that cannot be shared. */
    @Nullable
    PlainObject share(ObjectTable.Lookup found) throws IOException {
        PlainObject known = found.plainObject();
        if (known == null || !context.reading().isSound(known)) {
            return null;
        }
        return found.publish(() -> {
            savings.addObject(known.length());
            return conclude(known);
        });
    }

    /** Ends the object after its last segment, as the stored one that it equals or as a new one. */
    PlainObject finish(ObjectTable.Lookup first) throws IOException {
        for (ObjectTable.Lookup found = first; ; found = objects.lookUp(first.fingerprint())) {
            PlainObject known = found.plainObject();
            boolean intact = known != null && Failures.isUndamaged(() -> heal(known));
            PlainObject object = found.publish(() -> {
                if (known != null && intact) {
                    savings.promote();
                    return conclude(known);
                }
                // If a known object's list is lost, the new list takes its place, for the old files too.
                return conclude(list.store(
                        known == null ? objects.nextNumber() : known.number(), first.fingerprint(), null, false));
            });
            if (object != null) {
                return object;
            }
        }
    }

    @Override
    public boolean visitPage(Roots.Visitor visitor) throws IOException {
        visitor.list(list.list());
        visited = visitor == lastVisitor ? visited : 0;
        lastVisitor = visitor;
        if (visited < list.length()) {
            for (Extent extent : list.page(visited).extents()) {
                visitor.extent(extent);
                visited = extent.end();
            }
        }
        return visited < list.length();
    }

    @Override
    public @Nullable StoredObject result() {
        return result;
    }

    /** Similar data makes a writer plan again only once, or streams with a common feature could hold each other up. */
    private PendingSegments newPending(int round) {
        return new PendingSegments(segments, context.index(), round == 0);
    }

    private void follow(Trail next, PendingSegments published) {
        trail = next;
        trail.renumber(published);
    }

    /**
     * Equal objects have equal segments in the same places. Where the stored one names another number than the new
     * list, it has not been confirmed yet, and may be a segment whose very fingerprint was lost with its pack.
     */
    private void heal(StoredObject known) throws IOException {
        Page[] page = {new Page(List.of())};
        objects.forEachExtent(known, old -> {
            page[0] = page[0].holds(old.start()) ? page[0] : list.page(old.start());
            Extent fresh = page[0].at(old.start());
            boolean done = old.segment() == fresh.segment();
            while (!done && !segments.isSound(old.segment())) {
                PendingSegments pending = new PendingSegments(segments, context.index(), false);
                byte[] bytes = new byte[fresh.length()];
                Piece good = new Piece(bytes, 0, segments.read(fresh.segment(), bytes.length, bytes, 0));
                context.healer().heal(old.segment(), good, pending);
                done = pending.publish(() -> true) != null;
            }
        });
    }

    private PlainObject conclude(PlainObject object) {
        context.index().apply(savings.addTo(new Change()));
        return keep(object);
    }

    private PlainObject keep(PlainObject object) {
        result = object;
        context.reading().roots().touch(object);
        return object;
    }
}
