package dev.varve.namespace;

import dev.varve.dedup.Split;
import java.util.concurrent.Semaphore;

/**
 * Bounds the streams of drafts, each of which holds large buffers. Some drafts keep theirs while they are open. The
 * others spool everything, and take turns to stream it when they are closed or synced. Thread-safe.
 */
final class Streams {
    private static final long MEMORY_PER_KEPT = 16 << 20;
    private static final long MEMORY_PER_TURN = 64 << 20;

    /** A draft takes {@link #weight} of these, or does without. */
    final Semaphore kept;

    /** A draft waits for one of these. */
    final Semaphore turns;

    Streams(long memory) {
        kept = new Semaphore((int) Math.min(1024, memory / MEMORY_PER_KEPT));
        turns = new Semaphore((int) Math.max(2, memory / MEMORY_PER_TURN), true);
    }

    /** A split stream has buffers for its bases, its low bits and itself. */
    static int weight(Split one, Split other) {
        return one.equals(Split.NONE) && other.equals(Split.NONE) ? 1 : 3;
    }
}
