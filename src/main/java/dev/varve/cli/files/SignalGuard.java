package dev.varve.cli.files;

import dev.varve.libc.Libc;
import dev.varve.transfer.Content;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.TreeSink;
import java.io.IOException;
import java.io.InterruptedIOException;

/**
 * Keeps a stream that a signal has cut short from being stored. The signal that stops a pipeline ends the producer
 * too, and the end of its pipe looks like that of a whole file.
 *
 * <p>The JVM runs on for a while after a signal, so the kernel is left to end the process, which it does at once. That
 * is safe, since a volume survives a crash at any moment.
 */
final class SignalGuard implements TreeSink {
    /** SIGHUP, SIGINT, SIGQUIT and SIGTERM. */
    private static final int[] SIGNALS = {1, 2, 3, 15};

    /** A service manager signals one process after another, so the producer may be first by a moment. */
    private static final long STRAGGLER_MILLIS = 25;

    private final TreeSink sink;
    private final boolean ownsProcess;

    /** With {@code ownsProcess}, the command is all that this process runs. */
    SignalGuard(TreeSink sink, boolean ownsProcess) {
        this.sink = sink;
        this.ownsProcess = ownsProcess;
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        sink.enter(folder);
    }

    @Override
    public void leave() throws IOException {
        sink.leave();
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        if (!entry.isStream()) {
            sink.put(entry, content);
            return;
        }
        // The kernel never ends a container's first process for these signals.
        if (ownsProcess && ProcessHandle.current().pid() != 1) {
            for (int signal : SIGNALS) {
                Libc.restoreDefaultAction(signal);
            }
        }
        sink.put(entry, out -> {
            content.writeTo(out);
            if (ownsProcess) {
                checkNotStopped();
            }
        });
    }

    /** Catches the signals that the JVM handles: those before the stream began, and all in a container's PID 1. */
    private static void checkNotStopped() throws InterruptedIOException {
        try {
            Thread.sleep(STRAGGLER_MILLIS);
            // Once the JVM is ending, it refuses this.
            Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
        } catch (InterruptedException | IllegalStateException e) {
            throw new InterruptedIOException("stopped by a signal; the stream was not stored");
        }
    }
}
