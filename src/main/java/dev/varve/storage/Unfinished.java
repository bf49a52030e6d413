package dev.varve.storage;

import java.io.Closeable;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Semaphore;

/**
 * A host file that is being made. Unless it is finished, it is removed when this is closed, or when a signal ends the
 * process. For one thread.
 */
public final class Unfinished implements Closeable {
    /** How long a file system that does not answer may keep the process from ending. */
    private static final long PATIENCE_MILLIS = 3000;

    /** Held while {@link #ALL} changes. The shutdown hook never returns it, so no file is begun or finished later. */
    private static final Semaphore TURN = new Semaphore(1, true);

    private static final Set<Unfinished> ALL = new HashSet<>();

    static {
        try {
            Runtime.getRuntime().addShutdownHook(new Thread(Unfinished::awaitRemoval, "varve-unfinished"));
        } catch (IllegalStateException ending) {
            TURN.drainPermits();
        }
    }

    private final Closeable removal;

    public Unfinished(Closeable removal) {
        this.removal = removal;
    }

    /** Runs a short step. If a signal arrives meanwhile, the process waits for the step before it ends. */
    public static <T> T undivided(Work<T> step) throws IOException {
        TURN.acquireUninterruptibly();
        try {
            return step.run();
        } finally {
            TURN.release();
        }
    }

    /** Runs the step that gives the file its name. If that fails, nothing is removed. */
    public <T> T begin(Work<T> naming) throws IOException {
        return undivided(() -> {
            T made = naming.run();
            ALL.add(this);
            return made;
        });
    }

    /** Lets the file stay. */
    public void finish() throws IOException {
        undivided(() -> ALL.remove(this));
    }

    @Override
    public void close() throws IOException {
        undivided(() -> {
            if (ALL.remove(this)) {
                removal.close();
            }
            return true;
        });
    }

    private static void awaitRemoval() {
        Thread removing = new Thread(Unfinished::removeAll, "varve-removal");
        removing.start();
        try {
            removing.join(PATIENCE_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void removeAll() {
        TURN.acquireUninterruptibly();
        for (Unfinished file : ALL) {
            try {
                file.removal.close();
            } catch (IOException ignored) {
                // The exit code says that the command did not finish.
            }
        }
    }
}
