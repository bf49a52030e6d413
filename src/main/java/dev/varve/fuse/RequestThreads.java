package dev.varve.fuse;

import dev.varve.storage.Tasks;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Decides how many threads wait for the kernel's requests. The kernel gives each request to the next waiting thread,
 * but one caller's small requests cost far less on a single thread with warm caches. So a thread is added only when
 * several callers alternate, or when every thread has been busy with one request for a while.
 */
final class RequestThreads {
    /** Alternating callers get no more threads than this. Further ones only replace threads that are blocked. */
    private static final int BUSY_THREADS = 48;

    /** A thread's buffer takes 1 MiB at most, and only once a write has filled it. */
    private static final long MEMORY_PER_THREAD = 4 << 20;

    private static final int MAX_THREADS = 1024;
    private static final long PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Runnable startThread;
    private final long maxThreads;
    private final Semaphore wakeUps = new Semaphore(0);
    private final Semaphore watchNeeded = new Semaphore(0);

    private int threads;
    private int listening;
    private int parked;
    private long begun;
    private int lastCaller;
    private boolean watching;

    /** Each new thread must wait for a request, call {@link #begin}, serve it, call {@link #end}, and so on. */
    RequestThreads(Runnable startThread, long memory) {
        this.maxThreads = Math.max(BUSY_THREADS, Math.min(MAX_THREADS, memory / MEMORY_PER_THREAD));
        this.startThread = startThread;
    }

    synchronized void start() {
        addListener();
        Tasks.daemon("varve-fuse-watch", this::watch).start();
    }

    /** Takes the caller's thread id, or 0 for the kernel itself. Returns whether the caller has changed. */
    synchronized boolean begin(int caller) {
        boolean contended = caller != 0 && caller != lastCaller;
        lastCaller = caller == 0 ? lastCaller : caller;
        begun++;
        if (--listening == 0 && contended && threads - parked < BUSY_THREADS) {
            addListener();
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
            parked++;
        }
        wakeUps.acquireUninterruptibly();
    }

    private void addListener() {
        if (parked > 0) {
            parked--;
            listening++;
            wakeUps.release();
        } else if (threads < maxThreads) {
            startThread.run();
            threads++;
            listening++;
        }
    }

    /** Polls while requests keep coming, and adds a thread if they stop with none left waiting for one. */
    private void watch() {
        while (true) {
            watchNeeded.acquireUninterruptibly();
            for (long seen = poll(-1); seen >= 0; seen = poll(seen)) {
                LockSupport.parkNanos(PATIENCE_NANOS);
            }
        }
    }

    /** Returns how many requests have begun, or -1 if none has since the last look. */
    private synchronized long poll(long seen) {
        if (begun != seen) {
            return begun;
        }
        watching = false;
        if (listening == 0) {
            addListener();
        }
        return -1;
    }
}
