package dev.varve.dedup.segments;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Semaphore;

/** Lends the large buffers that writers and readers work in, and bounds how many are under way. Thread-safe. */
public final class Buffers {
    public static final int SIZE = 1 << 20;

    /** For batches queued to be resolved. A writer without one resolves its batch itself. */
    public final Semaphore queued;
    /** For batches kept back so that a small object can be looked up whole. A writer does without. */
    public final Semaphore held;
    /** For windows read ahead. A reader does without. */
    public final Semaphore ahead;

    /** For stretches of unpacked files on the pool, in either direction. A reader or writer does without. */
    public final Semaphore stretches;
    /** A writer waits for one of these while it inflates, and a reader for one of the next while it rebuilds. */
    public final Semaphore unpacking;

    public final Semaphore repacking;

    private final BlockingQueue<byte[]> idle;

    public Buffers(long memory) {
        int share = (int) Math.max(4, Math.min(64, memory / 64 / SIZE));
        queued = new Semaphore(Math.min(share, 4 * Runtime.getRuntime().availableProcessors()));
        held = new Semaphore(share);
        ahead = new Semaphore(2 * share);
        int turns = (int) Math.max(2, Math.min(64, memory / 128 / SIZE));
        stretches = new Semaphore(turns);
        unpacking = new Semaphore(turns, true);
        repacking = new Semaphore(turns, true);
        idle = new ArrayBlockingQueue<>(2 * share);
    }

    /** An array of at least this size, with any content. */
    public byte[] take(int size) {
        byte[] pooled = size > SIZE / 4 ? idle.poll() : null;
        return pooled != null ? pooled : new byte[size > SIZE / 4 ? SIZE : size];
    }

    /** Takes back an array that nothing refers to any more. */
    public void give(byte[] buffer) {
        if (buffer.length == SIZE) {
            idle.offer(buffer);
        }
    }
}
