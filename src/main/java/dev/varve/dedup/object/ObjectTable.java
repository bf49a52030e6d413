package dev.varve.dedup.object;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.SegmentKeys;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** The rows that describe objects and their segment lists. Thread-safe. */
public final class ObjectTable {
    private final Index index;
    private final StoreLock lock;
    private final CompositeObject.RowDecoder composites;

    /** What a look-up by fingerprint found. It is outdated once that object is stored, stored again or dropped. */
    public final class Lookup implements StoreLock.Decision {
        private final StoreLock.Stamp stamp = lock.now();
        private final Fingerprint fingerprint;
        private final long number;
        private final byte @Nullable [] row;

        private Lookup(Fingerprint fingerprint) throws IOException {
            this.fingerprint = fingerprint;
            number = index.hint(Hint.OBJECT, fingerprint.key());
            byte[] hinted = number == 0 ? null : index.get(Table.OBJECT.key(number));
            row = hinted != null && fingerprintIn(hinted).equals(fingerprint) ? hinted : null;
        }

        public Fingerprint fingerprint() {
            return fingerprint;
        }

        public @Nullable PlainObject plainObject() throws IOException {
            return object() instanceof PlainObject plain ? plain : null;
        }

        /** Null if there is none, or if one of its parts is lost. */
        public @Nullable StoredObject object() throws IOException {
            return row == null ? null : decode(number, row);
        }

        /** Runs work under the store's lock and returns its result, or returns null if this look-up is outdated. */
        public <T> @Nullable T publish(Work<T> work) throws IOException {
            return lock.publish(stamp, this, work);
        }

        @Override
        public StoreLock.Effect effect() {
            return StoreLock.Effect.ROWS;
        }

        @Override
        public boolean conflictsWith(long key) {
            return key == SegmentKeys.tagged(Hint.OBJECT, fingerprint.key());
        }

        /** A collection drops an object's row before anything that it needs, so the row stands for all of it. */
        @Override
        public boolean stillHolds() throws IOException {
            Lookup again = new Lookup(fingerprint);
            return again.number == number && Arrays.equals(again.row, row);
        }
    }

    public ObjectTable(Index index, StoreLock lock, CompositeObject.RowDecoder composites) {
        this.index = index;
        this.lock = lock;
        this.composites = composites;
    }

    /** Adds the hints that follow from the rows of a journal record. */
    public static void project(Delta record) throws VarveException {
        for (Row row : record.puts(Table.OBJECT)) {
            if (!PlainObject.decode(row.number(), row.value(), new Decoder(row.value()))
                    .isProvisional()) {
                for (long key : keysOf(row.value())) {
                    record.putHint(Hint.OBJECT, key, row.number());
                }
            }
        }
    }

    /** The keys by which the object in a row is found: that of its fingerprint, and its opening if it has one. */
    public static long[] keysOf(byte[] row) throws VarveException {
        Decoder in = new Decoder(row);
        PlainObject head = PlainObject.decode(0, row, in);
        long opening = head.length() == 0 && hasOpening(in) && in.varint() == 0 ? in.fixed(Long.BYTES) : 0;
        long key = head.fingerprint().key();
        return opening == 0 ? new long[] {key} : new long[] {key, opening};
    }

    /** Whether the parameters of a composite start with 0, and so go on with a second key to find it by. */
    public static boolean hasOpening(Decoder parameters) throws VarveException {
        return parameters.remaining() > 0 && parameters.array()[parameters.skip(0)] == 0;
    }

    /** The object that was last stored with this opening, or now and then another. Null if there is none. */
    public @Nullable StoredObject withOpening(long opening) throws IOException {
        long number = index.hint(Hint.OBJECT, opening);
        return number == 0 ? null : find(number);
    }

    public StoredObject get(long number) throws IOException {
        StoredObject object = find(number);
        if (object == null) {
            throw new VarveException(Reason.DAMAGED, "the record of object " + number + " is lost");
        }
        return object;
    }

    /** Visits the extents of each of an object's parts in turn. Their offsets are in that part. */
    public void forEachExtent(StoredObject object, Cursor.Visitor<Extent> visitor) throws IOException {
        for (StoredObject.Part part : object.parts()) {
            Page.forEachExtent(
                    offset -> page(part.object(), offset), 0, part.object().length(), visitor);
        }
    }

    /** Visits what is left of a segment list that has lost some of its pages. */
    public void forEachSurvivingExtent(PlainObject object, Cursor.Visitor<Extent> visitor) throws IOException {
        index.forEach(
                Table.PAGE.key(object.list()),
                row -> Page.decode(new Decoder(row.value())).forEach(visitor));
        object.lastPage().forEach(visitor);
    }

    /** The fingerprint in an object's row. */
    public static Fingerprint fingerprintIn(byte[] row) throws VarveException {
        return Fingerprint.of(row, new Decoder(row).skip(Fingerprint.SIZE));
    }

    /** Deletes the rows of an object if it is provisional, once its file has moved on. */
    public static void dropIfProvisional(StoredObject object, Change change) {
        if (object.isProvisional()) {
            change.delete(Table.OBJECT.key(object.number()));
            if (object instanceof CompositeObject) {
                object.parts().forEach(part -> dropIfProvisional(part.object(), change));
            }
        }
    }

    public Lookup lookUp(Fingerprint fingerprint) throws IOException {
        return new Lookup(fingerprint);
    }

    /** The page that holds an offset of the object. */
    public Page page(PlainObject object, long offset) throws IOException {
        return object.lastPage().holds(offset) ? object.lastPage() : storedPage(object.list(), offset);
    }

    Page storedPage(long list, long offset) throws IOException {
        List<Row> rows = index.scan(Table.PAGE.key(list), Table.PAGE.key(list, offset), 1);
        Page page = rows.isEmpty() ? null : Page.decode(new Decoder(rows.get(0).value()));
        if (page == null || !page.holds(offset)) {
            throw new VarveException(Reason.DAMAGED, "the segment list is lost at offset " + offset);
        }
        return page;
    }

    /** Objects and lists draw their numbers from one counter. */
    public long nextNumber() {
        return index.add(Counter.LAST_OBJECT, 1);
    }

    void putPage(long list, long end, byte[] page) {
        index.apply(new Change().put(Table.PAGE.key(list, end), page));
    }

    /** Stores a composite unless the look-up found it. Run it in {@link Lookup#publish}. */
    public CompositeObject put(Lookup found, boolean provisional, LongFunction<CompositeObject> numbered)
            throws IOException {
        // A plain object with this fingerprint keeps its row, since it may be a part of others.
        byte[] old = provisional || found.row == null || isPlain(found.row) ? null : found.row;
        CompositeObject object = numbered.apply(old != null ? found.number : nextNumber());
        byte[] row = rowOf(object);
        // A known row may name parts that were lost or collected. The new ones take their place, for the old files too.
        if (!Arrays.equals(old, row)) {
            put(object, row);
            for (long key : provisional ? new long[0] : keysOf(row)) {
                index.putHint(Hint.OBJECT, key, object.number());
            }
        }
        return object;
    }

    /** Gives a stored composite other parts that make the same bytes. Hold the store's lock. */
    public void replace(CompositeObject object) {
        index.apply(new Change().put(Table.OBJECT.key(object.number()), rowOf(object)));
    }

    private static byte[] rowOf(CompositeObject object) {
        Encoder row = new PlainObject(0, object.fingerprint(), 0, 0, new Page(List.of()), object.isProvisional())
                .encode()
                .raw(object.parameters());
        object.parts().forEach(part -> row.varint(part.object().number()));
        return row.toBytes();
    }

    private static boolean isPlain(byte[] row) throws VarveException {
        return PlainObject.decode(0, row, new Decoder(row)).length() > 0;
    }

    void put(StoredObject object, byte[] row) {
        index.apply(new Change().put(Table.OBJECT.key(object.number()), row));
        if (!object.isProvisional()) {
            index.putHint(Hint.OBJECT, object.fingerprint().key(), object.number());
            lock.announce(Hint.OBJECT, object.fingerprint().key());
        }
    }

    /** The object of that number, or null if its record, or that of one of its parts, is lost. */
    public @Nullable StoredObject find(long number) throws IOException {
        if (number == 0) {
            return StoredObject.EMPTY;
        }
        byte[] value = index.get(Table.OBJECT.key(number));
        return value == null ? null : decode(number, value);
    }

    /** The object in a row, or null if the record of one of its parts is lost. */
    public @Nullable StoredObject decode(long number, byte[] value) throws IOException {
        Decoder in = new Decoder(value);
        PlainObject head = PlainObject.decode(number, value, in);
        return head.length() > 0 ? head : composites.decode(head, in, this);
    }

    /** A part of a composite, or null if its record is lost. */
    public @Nullable PlainObject findPart(long number) throws IOException {
        if (number == 0) {
            return StoredObject.EMPTY;
        }
        byte[] value = index.get(Table.OBJECT.key(number));
        return value == null ? null : PlainObject.decode(number, value, new Decoder(value));
    }
}
