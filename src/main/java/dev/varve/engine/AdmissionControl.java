package dev.varve.engine;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Committer;
import dev.varve.dedup.write.Admission;
import dev.varve.folder.FreeSpace;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Admits changes, and runs the thread that commits them. */
final class AdmissionControl implements Admission {
    /** With the commit's own time, a closed file is durable within about a second. */
    private static final long INTERVAL_MILLIS = 700;
    /** An idle volume records its clock this often, so that the next open finds a plausible gap. */
    private static final long IDLE_NANOS = TimeUnit.HOURS.toNanos(1);
    /** Pending changes of this weight start a commit early, which spreads the index's work over an import. */
    private static final long EAGER_WEIGHT = 2 << 20;

    private final Index index;
    private final FreeSpace space;
    private final Role role;
    private final boolean readOnly;
    private final long maxWeight;
    private final Semaphore wake = new Semaphore(0);
    private final ExecutorService thread = Tasks.pool("varve-commit", 1);
    private volatile @Nullable Committer committer;
    private volatile boolean closed;
    /** Whether the last commit failed for a reason that may pass. */
    private volatile boolean failing;

    AdmissionControl(Index index, FreeSpace space, Role role, boolean readOnly, long memory) {
        this.role = role;
        this.index = index;
        this.space = space;
        this.readOnly = readOnly;
        this.maxWeight = Math.min(16 << 20, memory / 64);
    }

    void start(Committer started, VolumeClock clock, boolean background) {
        committer = started;
        if (background && !readOnly) {
            thread.execute(() -> commitUntilClosed(started, clock));
        }
    }

    @Override
    public void admit(long bytes) throws IOException {
        checkWritable();
        if (failing) {
            sync();
        }
        role.awaitRoom();
        if (!space.admit(bytes)) {
            sync();
            space.require(bytes);
        }
        throttle();
    }

    @Override
    public void admitSmall() throws IOException {
        checkWritable();
        space.makeRoom();
        throttle();
    }

    @Override
    public boolean isTight() {
        return space.isTight();
    }

    @Override
    public void sync() throws IOException {
        checkOpen();
        if (!readOnly) {
            requireNonNull(committer).commit();
            failing = false;
        }
    }

    /** Refuses further changes and stops the thread. */
    void close() {
        closed = true;
        wake.release();
        Tasks.stop(thread);
    }

    private void throttle() throws IOException {
        long weight = index.pendingWeight();
        if (weight > maxWeight) {
            sync();
        } else if (weight > EAGER_WEIGHT && wake.availablePermits() == 0) {
            wake.release();
        }
    }

    private void checkWritable() throws IOException {
        checkOpen();
        VarveException refusal = role.refusal();
        if (refusal != null) {
            throw Failures.again(refusal);
        }
        if (readOnly) {
            throw new VarveException(Reason.READ_ONLY, "the volume is open read-only");
        }
        VarveException failure = requireNonNull(committer).failure();
        if (failure != null) {
            throw Failures.again(failure);
        }
    }

    private void checkOpen() throws VarveException {
        if (closed) {
            throw new VarveException(Reason.CLOSED, "the volume is closed");
        }
    }

    private void commitUntilClosed(Committer target, VolumeClock clock) {
        long clockStored = System.nanoTime();
        while (!closed) {
            try {
                boolean woken = wake.tryAcquire(INTERVAL_MILLIS, TimeUnit.MILLISECONDS);
                if (System.nanoTime() - clockStored > IDLE_NANOS) {
                    index.apply(new Change().put(Setting.CLOCK.key(), clock.encode()));
                    clockStored = System.nanoTime();
                }
                if (!closed && target.isNeeded() && (!woken || index.pendingWeight() > EAGER_WEIGHT)) {
                    target.commit();
                    failing = false;
                }
            } catch (InterruptedException e) {
                return;
            } catch (IOException e) {
                if (!failing && target.failure() == null) {
                    LoggerFactory.getLogger(AdmissionControl.class)
                            .warn("cannot commit, and will keep trying: {}", e.getMessage());
                }
                failing = true;
            } catch (RuntimeException | Error e) {
                // Without this thread, closed files would never become durable.
                target.stop("of an internal error", e);
            }
        }
    }
}
