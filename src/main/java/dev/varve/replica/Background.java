package dev.varve.replica;

import dev.varve.storage.Action;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/** Runs the slow ends of transfers, such as syncs and uploads, while the next file arrives. For one calling thread. */
final class Background implements AutoCloseable {
    private static final int THREADS = 4;

    private final ExecutorService pool = Tasks.pool("varve-replicate", THREADS);
    private final Deque<Job> running = new ArrayDeque<>();
    private long bytes;

    private record Job(Future<?> result, long bytes) {}

    /** Waits until the jobs under way hold at most this many bytes, and throws the failure of any that has ended. */
    void makeRoom(long allowed) throws IOException {
        while (!running.isEmpty()
                && (bytes > allowed
                        || running.size() >= 2 * THREADS
                        || running.element().result().isDone())) {
            Job oldest = running.remove();
            bytes -= oldest.bytes();
            Tasks.await(oldest.result());
        }
    }

    void start(long held, Action job) {
        bytes += held;
        running.add(new Job(
                pool.submit(() -> {
                    job.run();
                    return true;
                }),
                held));
    }

    void awaitAll() throws IOException {
        makeRoom(-1);
    }

    @Override
    public void close() {
        Tasks.stop(pool);
    }
}
