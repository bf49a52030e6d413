package dev.varve.cli.command;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.libc.Libc;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Shows a bar on standard error if that is a terminal and the work is not over at once. Thread-safe. */
public final class Progress implements AutoCloseable {
    private static final long DELAY_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final int STANDARD_ERROR = 2;

    private final Console console;
    private final String activity;
    private final long start = System.nanoTime();
    private volatile boolean off;
    private volatile long knownTotal = -1;

    @GuardedBy("this")
    private @Nullable Bar bar;

    public Progress(Console console, String activity) {
        this.console = console;
        this.activity = activity;
        this.off = !console.isReal();
    }

    /** Whether a bar is to be seen, so that finding out the total is worth some work. */
    public synchronized boolean isShown() {
        return bar != null;
    }

    /** A negative total is unknown, or the one that was given before. */
    public void show(long done, long newTotal) {
        long total = newTotal >= 0 ? newTotal : knownTotal;
        knownTotal = total;
        if (off || total == 0 || System.nanoTime() - start < DELAY_NANOS) {
            return;
        }
        synchronized (this) {
            if (bar == null && !off) {
                off = !Libc.isatty(STANDARD_ERROR) || "dumb".equals(System.getenv("TERM"));
                bar = off ? null : new Bar(console.err(), activity, total);
            }
            if (bar != null) {
                bar.show(done, total);
            }
        }
    }

    /** Prints a problem without mixing it up with the bar, and counts it towards the exit code. */
    public synchronized void problem(String message, boolean damage) {
        console.fail(damage ? Exit.DAMAGE : Exit.FAILED);
        notice(message);
    }

    /** Prints a message likewise, which is no failure. */
    public synchronized void notice(String message) {
        synchronized (console.err()) {
            if (bar != null) {
                bar.clear();
            }
            console.warn(message);
        }
    }

    /** Removes the bar. */
    @Override
    public synchronized void close() {
        off = true;
        if (bar != null) {
            bar.finish();
            bar = null;
        }
    }
}
