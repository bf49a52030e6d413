package dev.varve.commit;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.Admission;
import dev.varve.storage.Action;
import dev.varve.storage.Work;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;

/** Lets one collection, check or catch-up run at a time, and ends it when the volume closes. Thread-safe. */
public final class Maintenance {
    private final Admission admission;
    /** Fair, so that long work can step aside. */
    private final ReentrantLock turn = new ReentrantLock(true);

    private final AtomicBoolean closing = new AtomicBoolean();

    /** Set while a repair of a replica has the turn. */
    private volatile boolean changesAllowed;

    public Maintenance(Admission admission) {
        this.admission = admission;
    }

    /** Waits for the turn, and runs the work. The volume does not close under it. */
    public <T> T run(Work<T> work) throws IOException {
        return runLast(() -> {
            checkNotClosing();
            return work.run();
        });
    }

    /** Whether any work has the turn. */
    public boolean isRunning() {
        return turn.isLocked();
    }

    /** Whether other work is waiting for the turn. */
    public boolean isWanted() {
        return turn.hasQueuedThreads();
    }

    /** Tells the work under way to end. Returns false if that had been done before. */
    public boolean beginClosing() {
        return !closing.getAndSet(true);
    }

    /** Like {@link #run}, for the closing itself. */
    public <T> T runLast(Work<T> work) throws IOException {
        turn.lock();
        try {
            return work.run();
        } finally {
            turn.unlock();
        }
    }

    /** Long work calls this often, so that closing need not wait for its end. */
    public void checkNotClosing() throws VarveException {
        if (closing.get()) {
            throw new VarveException(Reason.CLOSED, "the volume is being closed");
        }
    }

    /** Comes before each change: it fails if the volume is closing or read-only, and waits if commits lag behind. */
    public void beforeChange() throws IOException {
        checkNotClosing();
        if (!changesAllowed) {
            admission.admitSmall();
        }
    }

    /** Runs work that may change a read-only volume in memory, and then {@code save}, whether or not the work fails. */
    <T> T allowingChanges(Work<T> work, Action save) throws IOException {
        return run(() -> {
            boolean before = changesAllowed;
            changesAllowed = true;
            try (Closeable saving = save::run) {
                return work.run();
            } finally {
                changesAllowed = before;
            }
        });
    }

    /** Makes all changes so far durable. */
    public void sync() throws IOException {
        admission.sync();
    }
}
