package dev.varve.namespace.draft;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.dedup.read.ObjectReader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the readers of open files between two reads. When they outweigh their share of memory, those that have been
 * idle longest are closed, and their handles make new ones. A reader that is in use is never here. Thread-safe.
 */
final class IdleReaders {
    private final long capacity;

    @GuardedBy("this")
    private final Map<OpenFile, Idle> readers = new LinkedHashMap<>();

    @GuardedBy("this")
    private long weight;

    private record Idle(ObjectReader reader, long weight) {}

    IdleReaders(long capacity) {
        this.capacity = capacity;
    }

    /** Takes out the handle's reader, if it is still here. */
    synchronized @Nullable ObjectReader take(OpenFile handle) {
        Idle idle = readers.remove(handle);
        if (idle == null) {
            return null;
        }
        weight -= idle.weight;
        return idle.reader;
    }

    /** For a handle that has no reader here. */
    void put(OpenFile handle, ObjectReader reader) {
        Idle idle = new Idle(reader, reader.weight());
        List<ObjectReader> evicted = new ArrayList<>();
        synchronized (this) {
            weight += idle.weight;
            for (Iterator<Idle> oldest = readers.values().iterator(); weight > capacity && oldest.hasNext(); ) {
                Idle next = oldest.next();
                oldest.remove();
                weight -= next.weight;
                evicted.add(next.reader);
            }
            readers.put(handle, idle);
        }
        evicted.forEach(ObjectReader::close);
    }
}
