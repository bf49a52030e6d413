package dev.varve.dedup.object;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.index.NumberSet;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What open readers and writers rely on although no file may refer to it, and what they have come to rely on since a
 * collection began. A collection keeps all of it. Thread-safe.
 */
public final class Roots {
    private final Set<Writer> writers = ConcurrentHashMap.newKeySet();
    private final Map<Object, StoredObject> readers = new ConcurrentHashMap<>();
    private final ObjectTable objects;
    private final StoreLock lock;

    @GuardedBy("this")
    private @Nullable NumberSet touched;

    /** An object that is being written. It is asked under the store's lock. */
    public interface Writer {
        /** Shows a collection the next page of its list that the collection has not seen. Returns whether more follow. */
        boolean visitPage(Visitor visitor) throws IOException;

        /** The object that it last gave out, if any. */
        @Nullable
        StoredObject result();
    }

    /** Receives roots, possibly more than once. */
    public interface Visitor {
        void object(StoredObject object) throws IOException;

        /** The number of a list whose pages must stay, or 0. */
        void list(long list);

        void extent(Extent extent) throws IOException;
    }

    public Roots(ObjectTable objects, StoreLock lock) {
        this.lock = lock;
        this.objects = objects;
    }

    /** Starts remembering the objects that are open, opened or stored. */
    public synchronized void watch() {
        lock.checkHeld();
        touched = new NumberSet();
        readers.values().forEach(this::touch);
        writers.stream().map(Writer::result).filter(Objects::nonNull).forEach(this::touch);
    }

    public synchronized void stopWatching() {
        touched = null;
    }

    /** Visits all that is open, and the objects remembered since the last visit. */
    public void visit(Visitor visitor) throws IOException {
        lock.checkHeld();
        visitAhead(visitor);
        for (Writer writer : writers) {
            StoredObject result = writer.result();
            if (result != null) {
                visitor.object(result);
            }
        }
    }

    /** Does most of the next {@link #visit} without the store's lock, which it takes for one page of a list at a time. */
    public void visitAhead(Visitor visitor) throws IOException {
        NumberSet numbers = takeTouched();
        for (Writer writer : writers) {
            for (boolean more = true; more; ) {
                more = lock.locked(StoreLock.Effect.ROWS, () -> writer.visitPage(visitor));
            }
        }
        for (StoredObject object : readers.values()) {
            visitor.object(object);
        }
        for (long number : numbers) {
            // One without a row was provisional and has been superseded; if it still matters, it is open.
            StoredObject object = objects.find(number);
            if (object != null) {
                visitor.object(object);
            }
        }
    }

    public synchronized void touch(StoredObject object) {
        if (touched != null) {
            touched.add(object.number());
        }
    }

    public void add(Writer writer) {
        writers.add(writer);
    }

    public void remove(Writer writer) {
        writers.remove(writer);
    }

    /** Keeps an object until the returned action is run. */
    public Runnable pin(StoredObject object) {
        Object token = new Object();
        readers.put(token, object);
        touch(object);
        return () -> readers.remove(token);
    }

    private synchronized NumberSet takeTouched() {
        NumberSet taken = touched == null ? new NumberSet() : touched;
        touched = touched == null ? null : new NumberSet();
        return taken;
    }
}
