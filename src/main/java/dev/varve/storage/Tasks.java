package dev.varve.storage;

import java.io.IOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Starts background threads and waits for their results. */
public final class Tasks {
    private Tasks() {}

    /**
     * A pool of daemon threads, so that a volume left open never keeps the JVM alive. Once it is stopped, a late task
     * runs on its caller, so that it fails because the volume is closed rather than being rejected.
     */
    public static ExecutorService pool(String name, int threads) {
        ThreadFactory factory = task -> daemon(name, task);
        return new ThreadPoolExecutor(
                threads,
                threads,
                0,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                factory,
                (task, pool) -> task.run());
    }

    /** A daemon thread that has not been started yet. */
    public static Thread daemon(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        return thread;
    }

    /** Runs a task here unless another thread has begun it, and returns its result. */
    public static <T> T finish(FutureTask<T> task) throws IOException {
        task.run();
        return await(task);
    }

    /** Waits for a result, and throws what the task threw. An interrupt is kept for later, since the wait is short. */
    public static <T> T await(Future<T> future) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return future.get();
                } catch (InterruptedException e) {
                    interrupted = true;
                } catch (ExecutionException e) {
                    throw e.getCause() instanceof IOException io
                            ? io
                            : new IOException("internal error: " + e.getCause(), e);
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Lets a pool finish the tasks it has, and waits for its threads to end. */
    public static void stop(ExecutorService pool) {
        pool.shutdown();
        boolean interrupted = false;
        while (!pool.isTerminated()) {
            try {
                pool.awaitTermination(1, TimeUnit.MINUTES);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
