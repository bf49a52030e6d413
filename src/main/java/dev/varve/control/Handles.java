package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The files and writers that a session or a lease has open in the owner's process. Thread-safe. */
final class Handles {
    private final Map<Long, Closeable> open = new ConcurrentHashMap<>();

    /** Whether the client reaches the owner through its socket. */
    final boolean served;

    Handles(boolean served) {
        this.served = served;
    }

    /** The numbers are random, so that one from an earlier owner names nothing here. */
    long add(Closeable resource) {
        long handle;
        do {
            handle = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
        } while (open.putIfAbsent(handle, resource) != null);
        return handle;
    }

    <T> @Nullable T find(long handle, Class<T> type) {
        return type.cast(open.get(handle));
    }

    <T> T get(long handle, Class<T> type) throws VarveException {
        T found = find(handle, type);
        if (found == null) {
            throw new VarveException(
                    Reason.DISCONNECTED, "the file was open in a process that no longer owns the volume");
        }
        return found;
    }

    /** Closes a handle, if it is open. */
    void close(long handle) throws IOException {
        Closeable resource = open.remove(handle);
        if (resource != null) {
            resource.close();
        }
    }

    /** Closes what a client has left open. */
    void close() {
        for (long handle : open.keySet()) {
            try {
                close(handle);
            } catch (IOException ignored) {
                // The file stays a draft, as it does when a writer on the mount is killed.
            }
        }
    }
}
