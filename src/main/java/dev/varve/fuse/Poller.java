package dev.varve.fuse;

import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * Lets a thread poll for the next request for a moment before it sleeps. A busy caller sends that request within
 * microseconds, and waking a thread takes longer than serving most requests. Polling that fails is tried ever more
 * rarely, so it costs next to nothing with a slow caller, or when the caller needs this very processor. Not thread-safe.
 */
final class Poller {
    private static final long PATIENCE_NANOS = TimeUnit.MICROSECONDS.toNanos(50);
    private static final int MAX_PAUSE = 255;

    private final BooleanSupplier hasRequest;

    /** How many turns the next failure leaves out, and how many are still to be left out. */
    private int pause;

    private int skipping;

    Poller(BooleanSupplier hasRequest) {
        this.hasRequest = hasRequest;
    }

    /** Returns when there is a request, or when it is better to sleep until there is one. */
    void await() {
        if (skipping > 0) {
            skipping--;
            return;
        }
        long start = System.nanoTime();
        while (!hasRequest.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE_NANOS) {
                skipping = pause;
                pause = Math.min(MAX_PAUSE, 2 * pause + 1);
                return;
            }
        }
        pause /= 2;
    }
}
