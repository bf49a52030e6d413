package dev.varve.parity;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.HashSet;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The packs that wait to be mended or to get their parity. Thread-safe; only {@link #await} waits. */
final class Agenda {
    private final Semaphore news = new Semaphore(0);

    @GuardedBy("this")
    private final NavigableSet<Long> damaged = new TreeSet<>();

    /** A pack that cannot be mended is logged and tried once, and not at every read. */
    @GuardedBy("this")
    private final Set<Long> reported = new HashSet<>();

    /** These get their parity before the volume closes. */
    @GuardedBy("this")
    private final NavigableSet<Long> due = new TreeSet<>();

    /** These get it as time allows. */
    @GuardedBy("this")
    private final NavigableSet<Long> backlog = new TreeSet<>();

    /** While a check runs, it decides what becomes of damage. */
    @GuardedBy("this")
    private @Nullable Set<Long> forCheck;

    record Job(long pack, boolean mend) {}

    /** Notes damage that a read has met, and says whether it is news for the log. */
    synchronized boolean noteDamaged(long pack) {
        if (forCheck != null) {
            forCheck.add(pack);
            return false;
        }
        if (!reported.add(pack)) {
            return false;
        }
        damaged.add(pack);
        wake();
        return true;
    }

    /** Makes further damage to the pack news again. */
    synchronized void forget(long pack) {
        reported.remove(pack);
    }

    synchronized void add(long pack, boolean urgent) {
        (urgent ? due : backlog).add(pack);
        wake();
    }

    synchronized boolean isDue(long pack) {
        return due.contains(pack);
    }

    /** The most urgent job, which stays listed until it is {@link #done}; or null. */
    synchronized @Nullable Job next(boolean withBacklog) {
        if (!damaged.isEmpty()) {
            return new Job(damaged.first(), true);
        }
        NavigableSet<Long> packs = due.isEmpty() && withBacklog ? backlog : due;
        return packs.isEmpty() ? null : new Job(packs.first(), false);
    }

    synchronized void done(Job job) {
        if (job.mend()) {
            damaged.remove(job.pack());
        } else {
            due.remove(job.pack());
            backlog.remove(job.pack());
        }
    }

    synchronized void beginCheck() {
        forCheck = new TreeSet<>();
    }

    /** Returns the packs in which reads have met damage since the check began. */
    synchronized Set<Long> endCheck() {
        Set<Long> met = forCheck == null ? Set.of() : forCheck;
        forCheck = null;
        return met;
    }

    void wake() {
        news.release();
    }

    /** Returns false if there was no news for all that time. */
    boolean await(long minutes) throws InterruptedException {
        boolean woken = news.tryAcquire(minutes, TimeUnit.MINUTES);
        news.drainPermits();
        return woken;
    }
}
