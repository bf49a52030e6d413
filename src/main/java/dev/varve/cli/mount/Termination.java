package dev.varve.cli.mount;

import dev.varve.cli.command.Exit;
import java.util.concurrent.CompletableFuture;

/** Turns SIGTERM, SIGINT and SIGHUP into a request to end, and keeps the JVM until that has been done. */
final class Termination implements AutoCloseable {
    /** Time for the main thread to say why it failed. */
    private static final long REPORT_MILLIS = 1000;

    private final CompletableFuture<Boolean> requested = new CompletableFuture<>();
    private final CompletableFuture<Boolean> succeeded = new CompletableFuture<>();
    private final Thread hook = new Thread(this::endOnSignal, "varve-termination");
    private final Thread main = Thread.currentThread();

    Termination() {
        Runtime.getRuntime().addShutdownHook(hook);
    }

    CompletableFuture<?> requested() {
        return requested;
    }

    void succeed() {
        succeeded.complete(true);
    }

    @Override
    public void close() {
        succeeded.complete(false);
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException expected) {
            // A signal has started the hook, which ends the process.
        }
    }

    private void endOnSignal() {
        requested.complete(true);
        boolean success = succeeded.join();
        try {
            main.join(success ? 1 : REPORT_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        Runtime.getRuntime().halt(success ? Exit.DONE : Exit.FAILED);
    }
}
