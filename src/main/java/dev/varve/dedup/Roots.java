package dev.varve.dedup;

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
    private final Set<Ingest> writers = ConcurrentHashMap.newKeySet();
    private final Map<Object, StoredObject> readers = new ConcurrentHashMap<>();
    private final ObjectTable objects;
    private @Nullable NumberSet touched;

    /** Receives roots, possibly more than once. */
    public interface Visitor {
        void object(StoredObject object) throws IOException;

        /** The number of a list whose pages must stay, or 0. */
        void list(long list);

        void extent(Extent extent) throws IOException;
    }

    Roots(ObjectTable objects) {
        this.objects = objects;
    }

    /** Starts remembering the objects that are open, opened or stored. The caller holds the store's lock. */
    public synchronized void watch() {
        touched = new NumberSet();
        readers.values().forEach(this::touch);
        writers.stream().map(Ingest::result).filter(Objects::nonNull).forEach(this::touch);
    }

    public synchronized void stopWatching() {
        touched = null;
    }

    /** Visits all that is open, and the objects remembered since the last visit. The caller holds the store's lock. */
    public void visit(Visitor visitor) throws IOException {
        NumberSet numbers = takeTouched();
        for (Ingest writer : writers) {
            writer.visit(visitor);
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

    synchronized void touch(StoredObject object) {
        if (touched != null) {
            touched.add(object.number());
        }
    }

    void add(Ingest writer) {
        writers.add(writer);
    }

    void remove(Ingest writer) {
        writers.remove(writer);
    }

    /** Keeps an object until the returned action is run. */
    Runnable pin(StoredObject object) {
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
