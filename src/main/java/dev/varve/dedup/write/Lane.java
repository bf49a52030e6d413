package dev.varve.dedup.write;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Resolves the batches of one stream in order, beside those of other streams. A batch that is under way has a permit
 * and, when its turn comes, a thread. A stream that gets no permit resolves on its own thread, so that it never waits
 * for another, which may be waiting for a bucket. For one thread at a time.
 */
public final class Lane {
    private static final int BACKLOG = 4;

    private final Semaphore permits;
    private final Executor threads;
    private final Deque<CompletableFuture<?>> underWay = new ArrayDeque<>();
    private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unfinished = new AtomicInteger();

    public Lane(WriteContext context) {
        permits = context.reading().buffers().queued;
        threads = context.resolverThreads();
    }

    /** Whether resolving is what holds the stream up. */
    boolean isBackedUp() {
        return unfinished.get() >= BACKLOG;
    }

    /** The task must not throw. */
    void submit(Runnable task) {
        underWay.removeIf(CompletableFuture::isDone);
        while (!permits.tryAcquire()) {
            if (underWay.isEmpty()) {
                task.run();
                return;
            }
            // Waking for every batch would cost more than the wait.
            for (int left = underWay.size() / 2; left > 1; left--) {
                underWay.remove();
            }
            underWay.remove().join();
        }
        CompletableFuture<?> done = new CompletableFuture<>();
        underWay.add(done);
        waiting.add(() -> {
            try {
                task.run();
            } finally {
                permits.release();
                done.complete(null);
            }
        });
        if (unfinished.getAndIncrement() == 0) {
            threads.execute(this::runWaiting);
        }
    }

    /** One thread takes batch after batch. Handing each to another would cost a wake-up and the processor's caches. */
    private void runWaiting() {
        do {
            waiting.remove().run();
        } while (unfinished.decrementAndGet() > 0);
    }

    void await() {
        while (!underWay.isEmpty()) {
            underWay.remove().join();
        }
    }
}
