package dev.varve.namespace.draft;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.unpack.Unpacking;
import java.util.concurrent.Semaphore;

/**
 * Bounds the streams of drafts, each of which holds large buffers. Some drafts keep theirs while they are open. The
 * others spool everything, and take turns to stream it when they are closed or synced. Thread-safe.
 */
final class StreamPermits {
    private static final long MEMORY_PER_KEPT = 16 << 20;
    private static final long MEMORY_PER_TURN = 64 << 20;

    /** A draft that can take {@link #weight} of these keeps a stream until it is closed. */
    final Semaphore kept;

    /** Any other draft waits for one of these each time it streams. */
    final Semaphore turns;

    StreamPermits(long memory) {
        kept = new Semaphore((int) Math.min(1024, memory / MEMORY_PER_KEPT));
        turns = new Semaphore((int) Math.max(2, memory / MEMORY_PER_TURN), true);
    }

    /** A split stream has buffers for its high bits, its low bits and itself; one that unpacks has a backlog too. */
    static int weight(ObjectKind one, ObjectKind other) {
        if (one instanceof Unpacking || other instanceof Unpacking) {
            return 4;
        }
        return Split.of(one).isNone() && Split.of(other).isNone() ? 1 : 3;
    }
}
