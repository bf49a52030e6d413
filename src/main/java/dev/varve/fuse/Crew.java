package dev.varve.fuse;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Decides how many threads wait for the kernel's requests. The kernel deals them out in turn, and a caller's stream of
 * small requests costs far less on one thread with warm caches. So another thread joins only when callers take turns,
 * or when a request has held the last one up.
 */
final class Crew {
    /** Callers that take turns get no more than this. Further threads only stand in for those that are held up. */
    private static final int BUSY_THREADS = 48;

    /** A thread's buffer takes 1 MiB at most, and only once a write has filled it. */
    private static final long MEMORY_PER_THREAD = 4 << 20;

    private static final int MAX_THREADS = 1024;
    private static final long PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Runnable startThread;
    private final long maxThreads;
    private final Semaphore recalled = new Semaphore(0);
    private final Semaphore watchNeeded = new Semaphore(0);

    private int threads;
    private int listening;
    private int resting;
    private long begun;
    private int lastCaller;
    private boolean watching;

    /** Each new thread must wait for a request, call {@link #begin}, serve it, call {@link #end}, and so on. */
    Crew(Runnable startThread, long memory) {
        this.maxThreads = Math.max(BUSY_THREADS, Math.min(MAX_THREADS, memory / MEMORY_PER_THREAD));
        this.startThread = startThread;
    }

    synchronized void start() {
        reinforce();
        Thread watch = new Thread(this::watch, "varve-fuse-watch");
        watch.setDaemon(true);
        watch.start();
    }

    /** Takes the caller's thread id, or 0 for the kernel itself. Returns whether it is another caller's turn. */
    synchronized boolean begin(int caller) {
        boolean contended = caller != 0 && caller != lastCaller;
        lastCaller = caller == 0 ? lastCaller : caller;
        begun++;
        if (--listening == 0 && contended && threads - resting < BUSY_THREADS) {
            reinforce();
        } else if (listening == 0 && !watching) {
            watching = true;
            watchNeeded.release();
        }
        return contended;
    }

    /** Takes what {@link #begin} returned, and returns when this thread is to wait for a request again. */
    void end(boolean contended) {
        synchronized (this) {
            if (contended || listening == 0) {
                listening++;
                return;
            }
            resting++;
        }
        recalled.acquireUninterruptibly();
    }

    private void reinforce() {
        if (resting > 0) {
            resting--;
            listening++;
            recalled.release();
        } else if (threads < maxThreads) {
            startThread.run();
            threads++;
            listening++;
        }
    }

    /** Looks in on the threads while requests keep coming, and sleeps when they stop. */
    private void watch() {
        while (true) {
            watchNeeded.acquireUninterruptibly();
            for (long seen = look(-1); seen >= 0; seen = look(seen)) {
                LockSupport.parkNanos(PATIENCE_NANOS);
            }
        }
    }

    /** Returns how many requests have begun, or -1 if none has since the last look. */
    private synchronized long look(long seen) {
        if (begun != seen) {
            return begun;
        }
        watching = false;
        if (listening == 0) {
            reinforce();
        }
        return -1;
    }
}
