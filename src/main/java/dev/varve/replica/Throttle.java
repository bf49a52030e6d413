package dev.varve.replica;

import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Holds a transfer to a number of bytes a second. */
final class Throttle {
    private static final int MIN_PIECE = 1 << 10;
    private static final long NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final long rate;
    private final Action poll;

    /** When the bytes so far will have been paid for. */
    private long dueAt = System.nanoTime();

    /** A rate of 0 is no limit. {@code poll} runs during each wait, and may throw to end it. */
    Throttle(long rate, Action poll) {
        this.rate = rate;
        this.poll = poll;
    }

    /** Passes bytes on, in pieces of about a tenth of a second. */
    void pass(byte[] bytes, Cursor.Visitor<byte[]> sink) throws IOException {
        if (rate == 0) {
            sink.visit(bytes);
            return;
        }
        int piece = (int) Math.min(bytes.length, Math.max(MIN_PIECE, rate / 10));
        for (int at = 0; at < bytes.length; at += piece) {
            int count = Math.min(piece, bytes.length - at);
            // A pause in the transfer earns no burst after it.
            dueAt = Math.max(dueAt, System.nanoTime() - NAP_NANOS) + (long) (count * 1e9 / rate);
            await();
            sink.visit(Arrays.copyOfRange(bytes, at, at + count));
        }
    }

    private void await() throws IOException {
        for (long left = dueAt - System.nanoTime(); left > 0; left = dueAt - System.nanoTime()) {
            poll.run();
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException("interrupted while keeping to the limit");
            }
            LockSupport.parkNanos(Math.min(left, NAP_NANOS));
        }
    }
}
