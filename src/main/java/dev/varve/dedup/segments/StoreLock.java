package dev.varve.dedup.segments;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.index.Hint;
import dev.varve.pack.PackWriter;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Orders the changes to the store. A writer decides what to share and store without this lock, since deciding reads
 * the index, frames and perhaps a bucket. It then publishes its decision under the lock, in memory only.
 *
 * <p>Two things can outdate a decision meanwhile. Another writer may have stored the same data, which the keys
 * published since then show. Or a <em>step</em> of a collection or repair may have dropped or replaced a segment. If
 * any step has run, the writer looks again, without the lock, and further steps wait until it has published. So a
 * step always sees all that writers have come to rely on, and a writer never relies on what a step has dropped.
 */
public final class StoreLock {
    /** The keys of about 50 MB of new data. A writer that has missed more of them looks in the index again. */
    private static final int RECENT_KEYS = 1 << 14;

    private final ReentrantLock lock = new ReentrantLock(true);
    private final Condition changed = lock.newCondition();
    private final PackWriter packs;
    private final long[] recentKeys = new long[RECENT_KEYS];
    private final AtomicLong keys = new AtomicLong();
    private final AtomicLong steps = new AtomicLong();

    /** How many writers are looking again. */
    @GuardedBy("lock")
    private int rechecking;

    /** Whether a commit is writing out the segments added so far. No more may be added meanwhile. */
    @GuardedBy("lock")
    private boolean draining;

    private volatile LongConsumer meter = sign -> {};

    /** How many steps had run and how many keys had been published. Take it before the first look-up. */
    public record Stamp(long steps, long keys) {}

    /** A decision that was made without the lock. */
    public interface Decision {
        Effect effect();

        /** Whether it was made in ignorance of a {@link SegmentKeys#tagged} key. It is asked under the lock. */
        default boolean conflictsWith(long key) {
            return false;
        }

        /** Looks in the index whether it still holds. It is asked without the lock, while no step can run. */
        default boolean stillHolds() throws IOException {
            return true;
        }
    }

    /** What publishing does. By itself, each is a decision that nothing can outdate. */
    public enum Effect implements Decision {
        /** It changes only rows and lists, so it need not wait for the packs. */
        ROWS,
        NEW_SEGMENTS,
        /** It may also drop or replace segments, or drop objects. */
        STEP;

        @Override
        public Effect effect() {
            return this;
        }
    }

    StoreLock(PackWriter packs) {
        this.packs = packs;
    }

    public Stamp now() {
        return new Stamp(steps.get(), keys.get());
    }

    /** Runs work under the lock, whatever has happened before. */
    public <T> T locked(Effect effect, Work<T> work) throws IOException {
        return requireNonNull(publish(now(), effect, work));
    }

    /** Runs the work that carries out a decision and returns its result, or returns null if the decision is outdated. */
    public <T> @Nullable T publish(Stamp decided, Decision decision, Work<T> work) throws IOException {
        lock.lock();
        try {
            meter.accept(-1);
            for (Stamp seen = decided; ; ) {
                awaitTurn(decision.effect());
                Stamp now = now();
                boolean remembered = now.keys() - seen.keys() <= RECENT_KEYS;
                for (long at = seen.keys(); remembered && at < now.keys(); at++) {
                    if (decision.conflictsWith(recentKeys[(int) (at % RECENT_KEYS)])) {
                        return null;
                    }
                }
                if (remembered && now.steps() == seen.steps()) {
                    return run(decision.effect(), work);
                }
                if (!recheck(decision)) {
                    return null;
                }
                seen = now;
            }
        } finally {
            meter.accept(1);
            lock.unlock();
        }
    }

    /** Tells the writers that are deciding of a key. It must be in the index already. */
    public void announce(Hint hint, long key) {
        checkHeld();
        recentKeys[(int) (keys.getAndIncrement() % RECENT_KEYS)] = SegmentKeys.tagged(hint, key);
    }

    /** Runs {@code drain} without the lock and then {@code freeze} with it. No segment is added during either. */
    public <D, T> T drained(Work<D> drain, Function<D, T> freeze) throws IOException {
        lock.lock();
        try {
            meter.accept(-1);
            draining = true;
            try {
                return freeze.apply(unlocked(drain));
            } finally {
                draining = false;
                changed.signalAll();
            }
        } finally {
            meter.accept(1);
            lock.unlock();
        }
    }

    public void checkHeld() {
        if (!lock.isHeldByCurrentThread()) {
            throw new IllegalStateException("the store's lock is not held");
        }
    }

    /** From now on, adds to a total how far a clock advances under the lock. Call it while the store is idle. */
    public void measure(LongSupplier clock, LongAdder total) {
        meter = sign -> total.add(sign * clock.getAsLong());
    }

    /** Every wait here lets go of the lock. A step that calls back has had its turn already. */
    @GuardedBy("lock")
    private void awaitTurn(Effect effect) throws IOException {
        // If the disk refuses frames, they queue up beyond the limit, and admission stops the writers.
        boolean writable = true;
        while (effect != Effect.ROWS && lock.getHoldCount() == 1) {
            if (draining || (effect == Effect.STEP && rechecking > 0)) {
                changed.awaitUninterruptibly();
            } else if (writable && packs.isFull()) {
                writable = unlocked(packs::makeRoom);
            } else {
                return;
            }
        }
    }

    @GuardedBy("lock")
    private boolean recheck(Decision decision) throws IOException {
        rechecking++;
        try {
            return unlocked(decision::stillHolds);
        } finally {
            rechecking--;
            changed.signalAll();
        }
    }

    private <T> T run(Effect effect, Work<T> work) throws IOException {
        try {
            return work.run();
        } finally {
            // Only now, so that a stamp taken during the step counts as one from before it.
            steps.addAndGet(effect == Effect.STEP ? 1 : 0);
        }
    }

    @GuardedBy("lock")
    private <T> T unlocked(Work<T> work) throws IOException {
        meter.accept(1);
        lock.unlock();
        try {
            return work.run();
        } finally {
            lock.lock();
            meter.accept(-1);
        }
    }
}
