package dev.varve.dedup.write;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/**
 * Resolves the batches of one stream in order, beside those of other streams. A batch that is under way has a permit
 * and, when its turn comes, a thread. A stream that gets no permit resolves on its own thread, so that it never waits
 * for another, which may be waiting for a bucket. For one thread at a time.
 */
public final class Lane {
    private final Semaphore permits;
    private final Executor threads;
    private final Deque<CompletableFuture<?>> underWay = new ArrayDeque<>();

    public Lane(WriteContext context) {
        permits = context.reading().buffers().queued;
        threads = context.resolverThreads();
    }

    /** The task must not throw. */
    void submit(Runnable task) {
        underWay.removeIf(CompletableFuture::isDone);
        while (!permits.tryAcquire()) {
            if (underWay.isEmpty()) {
                task.run();
                return;
            }
            underWay.remove().join();
        }
        Runnable permitted = () -> {
            try {
                task.run();
            } finally {
                permits.release();
            }
        };
        underWay.add(
                underWay.isEmpty()
                        ? CompletableFuture.runAsync(permitted, threads)
                        : underWay.getLast().thenRunAsync(permitted, threads));
    }

    void await() {
        while (!underWay.isEmpty()) {
            underWay.remove().join();
        }
    }
}
