package dev.varve.dedup.segments;

import dev.varve.storage.Work;
import java.io.IOException;
import java.util.concurrent.locks.ReentrantLock;

/** Orders every decision to share, store or drop. It is taken in lambdas, so it is checked when the code runs. */
public final class StoreLock {
    private final ReentrantLock lock = new ReentrantLock(true);

    public <T> T locked(Work<T> work) throws IOException {
        lock.lock();
        try {
            return work.run();
        } finally {
            lock.unlock();
        }
    }

    public void checkHeld() {
        if (!lock.isHeldByCurrentThread()) {
            throw new IllegalStateException("the store's lock is not held");
        }
    }
}
