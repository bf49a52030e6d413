package dev.varve.storage;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A share of the memory budget, from which holders take bytes and to which they give them back. Thread-safe. */
public final class Allowance {
    private long free;
    private long lastReturn = System.nanoTime();

    public Allowance(long bytes) {
        free = bytes;
    }

    /** Takes the bytes if they are free. */
    public synchronized boolean tryTake(long bytes) {
        boolean enough = bytes <= free;
        free -= enough ? bytes : 0;
        return enough;
    }

    /** Waits for the bytes, and gives up once nothing has been given back for as long as {@code patience}. */
    public synchronized boolean take(long bytes, Duration patience) throws InterruptedIOException {
        long start = System.nanoTime();
        while (!tryTake(bytes)) {
            long now = System.nanoTime();
            long left = patience.toNanos() - Math.min(now - start, now - lastReturn);
            if (left <= 0) {
                return false;
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(this, left);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while waiting for memory");
            }
        }
        return true;
    }

    public synchronized void give(long bytes) {
        free += bytes;
        lastReturn = System.nanoTime();
        notifyAll();
    }
}
