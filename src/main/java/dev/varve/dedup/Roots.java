package dev.varve.dedup;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    private @Nullable Map<Long, StoredObject> touched;

    /** Receives roots, possibly more than once. */
    public interface Visitor {
        void object(StoredObject object) throws IOException;

        /** The number of a list whose pages must stay, or 0. */
        void list(long list);

        void extent(Extent extent) throws IOException;
    }

    /** Starts remembering the objects that are open, opened or stored. The caller holds the store's lock. */
    public synchronized void watch() {
        touched = new HashMap<>();
        readers.values().forEach(this::touch);
        writers.forEach(Ingest::touchResult);
    }

    public synchronized void stopWatching() {
        touched = null;
    }

    /** Visits the open writers' lists, and the objects remembered since the last visit. The caller holds the store's lock. */
    public void visit(Visitor visitor) throws IOException {
        for (Ingest writer : writers) {
            writer.visit(visitor);
        }
        for (StoredObject object : takeTouched()) {
            visitor.object(object);
        }
    }

    synchronized void touch(StoredObject object) {
        if (touched != null) {
            touched.put(object.number(), object);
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

    private synchronized List<StoredObject> takeTouched() {
        if (touched == null) {
            return List.of();
        }
        List<StoredObject> objects = new ArrayList<>(touched.values());
        touched.clear();
        return objects;
    }
}
