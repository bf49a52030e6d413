package dev.varve.dedup;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that describe objects and their segment lists. Thread-safe. */
public final class ObjectTable {
    private final Index index;

    /** Receives the extents of a segment list in order. */
    public interface ExtentVisitor {
        void visit(Extent extent) throws IOException;
    }

    public ObjectTable(Index index) {
        this.index = index;
    }

    /** Adds the hints that follow from the rows of a journal record. */
    public static void project(Delta record) throws VarveException {
        for (Row row : record.puts(Table.OBJECT)) {
            StoredObject object = StoredObject.decode(row.number(), row.value());
            if (!object.isProvisional()) {
                record.putHint(Hint.OBJECT, object.fingerprint().key(), object.number());
            }
        }
    }

    public StoredObject get(long number) throws IOException {
        StoredObject object = find(number);
        if (object == null) {
            throw new VarveException(Reason.DAMAGED, "the record of object " + number + " is lost");
        }
        return object;
    }

    public void forEachExtent(StoredObject object, ExtentVisitor visitor) throws IOException {
        for (long position = 0; position < object.length(); ) {
            Page page = page(object, position);
            for (Extent extent : page.extents()) {
                visitor.visit(extent);
            }
            position = page.end();
        }
    }

    @Nullable
    StoredObject find(Fingerprint fingerprint) throws IOException {
        long number = index.hint(Hint.OBJECT, fingerprint.key());
        StoredObject object = number == 0 ? null : find(number);
        return object != null && object.fingerprint().equals(fingerprint) ? object : null;
    }

    /** The page that holds an offset of the object. */
    Page page(StoredObject object, long offset) throws IOException {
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
    long nextNumber() {
        return index.add(Counter.LAST_OBJECT, 1);
    }

    void putPage(long list, long end, byte[] page) {
        index.apply(new Change().put(Table.PAGE.key(list, end), page));
    }

    void put(StoredObject object) {
        index.apply(new Change().put(Table.OBJECT.key(object.number()), object.encode()));
        if (!object.isProvisional()) {
            index.putHint(Hint.OBJECT, object.fingerprint().key(), object.number());
        }
    }

    /** The object of that number, or null if its record is lost. */
    public @Nullable StoredObject find(long number) throws IOException {
        if (number == 0) {
            return StoredObject.EMPTY;
        }
        byte[] value = index.get(Table.OBJECT.key(number));
        return value == null ? null : StoredObject.decode(number, value);
    }
}
