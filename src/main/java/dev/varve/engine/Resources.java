package dev.varve.engine;

import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.LoggerFactory;

/** What an open volume holds, to be released in the reverse order. */
final class Resources {
    private final Deque<AutoCloseable> held = new ArrayDeque<>();

    <T extends AutoCloseable> T add(T resource) {
        held.push(resource);
        return resource;
    }

    void release() {
        while (!held.isEmpty()) {
            try {
                held.pop().close();
            } catch (Exception e) {
                // All that mattered was synced before; the rest must still be released.
                LoggerFactory.getLogger(Resources.class).warn("cannot release a resource: {}", e.toString());
            }
        }
    }
}
