package dev.varve.commit;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.segments.PackLoader;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Disk;
import dev.varve.folder.FreeSpace;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Change;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalRecord;
import dev.varve.journal.JournalWriter;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Group commit. Each commit takes all changes so far and makes them durable in the one order that is safe: packs,
 * first journal copy, second journal copy, and only then the index. Thread-safe.
 *
 * <p>A write that fails is tried again by the next commit. A sync that fails is final, because the kernel may have
 * dropped the data: the volume then refuses all changes.
 */
public final class Committer {
    private static final long MAX_GATHER_NANOS = 2_000_000;

    private final Disk disk;
    private final Index index;
    private final IndexUpdater updater;
    private final ObjectStore store;
    private final JournalWriter journal;
    private final VolumeClock clock;
    private final FreeSpace space;
    private final Pins pins;

    /** Then nothing is ever written to the journal, and changes stay in memory. */
    private final boolean readOnly;
    /** Fair, so that a sync gets in between the parts of a checkpoint. */
    private final Lock lock = new ReentrantLock(true);

    private final AtomicLong begun = new AtomicLong();
    private volatile @Nullable VarveException failure;

    /** The callers that are waiting for a commit. */
    private final AtomicInteger waiting = new AtomicInteger();

    @GuardedBy("lock")
    private long finished;

    /** How many callers were waiting when the last shared commit ended, and how long it had taken. */
    @GuardedBy("lock")
    private int lastWaiting;

    @GuardedBy("lock")
    private long lastNanos;
    /** Frozen, with its data durable, but not yet given to the journal. */
    @GuardedBy("lock")
    private @Nullable Delta unstaged;

    @GuardedBy("lock")
    private byte @Nullable [] lastCommit;

    @GuardedBy("lock")
    private int copiesStored;

    @GuardedBy("lock")
    private boolean packOpen;

    @GuardedBy("lock")
    private boolean sessionBegun;

    /** Brief work that needs the journal to stand still. It is given the numbers of the first and the last record. */
    public interface AtJournalEnd<T> {
        T run(long start, long last) throws IOException;
    }

    /** Puts rows of the projection into a record, and returns whether that completes a checkpoint. */
    interface Part {
        boolean fill(Delta record) throws IOException;
    }

    /** The committed rows at one moment, and the first journal record that they were made from. */
    public record Snapshot(Projection.Snapshot rows, long start) {}

    public Committer(
            Disk disk,
            Index index,
            ObjectStore store,
            JournalWriter journal,
            VolumeClock clock,
            FreeSpace space,
            boolean readOnly)
            throws IOException {
        this.disk = disk;
        this.index = index;
        this.updater = new IndexUpdater(disk, index, journal, space);
        this.store = store;
        this.journal = journal;
        this.clock = clock;
        this.space = space;
        this.pins = new Pins(disk, space);
        this.readOnly = readOnly;
        this.lastCommit = index.get(Setting.COMMIT.key());
    }

    /** Every pack and journal file that the volume no longer needs is deleted through these. */
    public Pins pins() {
        return pins;
    }

    /** Why the volume has stopped writing, or null. */
    public @Nullable VarveException failure() {
        return failure;
    }

    /** Makes all changes so far durable. Callers that arrive together share one commit. */
    public void commit() throws IOException {
        long needed = begun.get() + 1;
        waiting.incrementAndGet();
        lock.lock();
        try {
            checkAlive();
            if (finished < needed) {
                gather();
                long start = System.nanoTime();
                commit(false);
                lastNanos = System.nanoTime() - start;
                lastWaiting = waiting.get();
            }
        } finally {
            waiting.decrementAndGet();
            lock.unlock();
        }
    }

    /** Commits; with {@code closePack}, no pack is left open. */
    public void commit(boolean closePack) throws IOException {
        withReserve(() -> commitOnce(closePack));
    }

    /** Commits, and makes the index durable too, so that no recovery needs what came before. */
    public void flush(boolean closePack) throws IOException {
        commit(closePack);
        withReserve(() -> {
            atJournalEnd((start, last) -> last);
            updater.flush();
        });
    }

    /** The caller closes the snapshot's rows. */
    public Snapshot snapshot() throws IOException {
        return atJournalEnd((start, last) -> new Snapshot(index.projection().snapshot(), start));
    }

    /** Runs work after a commit that leaves no pack and no journal file open, and before any other. */
    public <T> T withFilesClosed(AtJournalEnd<T> work) throws IOException {
        lock.lock();
        try {
            commit(true);
            withReserve(updater::restartIfStuck);
            journal.endPair();
            return work.run(journal.start(), journal.last());
        } finally {
            lock.unlock();
        }
    }

    public long lastRecord() {
        return journal.last();
    }

    /** Stores the newest record twice again, after a crash that left one copy. Call it before the first commit. */
    public void restoreSecondCopy(JournalRecord newest) throws IOException {
        if (journal.last() == newest.number()) {
            journal.stageAgain(newest);
            withReserve(this::storeStaged);
        }
    }

    /** Whether a commit has work to do. */
    public boolean isNeeded() {
        return failure == null && (index.pendingWeight() > 0 || index.frozen().weight() > 0);
    }

    /** Makes the volume read-only for good. */
    public VarveException stop(String why, Throwable cause) {
        String message = "the volume " + VolumeFolder.shown(disk.folder()) + " is read-only because " + why + " ("
                + cause.getMessage() + "); what was acknowledged before is safe: mend the cause and open it again";
        VarveException stopped = new VarveException(Reason.READ_ONLY, message, cause);
        LoggerFactory.getLogger(Committer.class).error("{}", message);
        failure = stopped;
        return stopped;
    }

    /** Notes how far another machine has taken the journal of this read-only volume. */
    void follow(long last, long start) {
        journal.follow(last, start);
    }

    /** Gives the index the segments of a pack whose file has come back. */
    void reload(PackState pack) throws IOException {
        Projection projection = index.projection();
        atJournalEnd((start, last) -> {
            projection.write(new PackLoader(disk.packs(), projection).load(pack.id(), pack, false), last);
            return last;
        });
        projection.flush();
    }

    /** Makes the next record the first of a pair of files, and returns that pair. */
    JournalFile startNewPair() throws IOException {
        return atJournalEnd((start, last) -> {
            commit(false);
            journal.endPair();
            return journal.nextPair();
        });
    }

    /** Writes a record that repeats rows. If it is the last of its checkpoint, the journal then begins at {@code newStart}. */
    boolean restate(Part part, long newStart) throws IOException {
        return atJournalEnd((start, last) -> {
            Delta record = new Delta();
            boolean complete = part.fill(record);
            journal.stage(record.encode(), complete ? newStart : start);
            updater.expectRecord();
            withReserve(this::storeStaged);
            updateIndex();
            return complete;
        });
    }

    /** Runs work during which the projection holds exactly what the journal does. */
    private <T> T atJournalEnd(AtJournalEnd<T> work) throws IOException {
        lock.lock();
        try {
            if (updater.isBehind()) {
                commit(false);
                withReserve(updater::restartIfStuck);
                checkAlive();
            }
            return work.run(journal.start(), journal.last());
        } finally {
            lock.unlock();
        }
    }

    /**
     * Gives the callers whom the last commit served a moment to come back. Otherwise busy threads settle into two groups
     * that take turns, and each waits for two commits. A caller that is alone does not wait.
     */
    @GuardedBy("lock")
    private void gather() {
        long deadline = System.nanoTime() + Math.min(MAX_GATHER_NANOS, lastNanos / 2);
        while (waiting.get() < lastWaiting && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(20_000);
        }
    }

    private void commitOnce(boolean closePack) throws IOException {
        lock.lock();
        try {
            checkAlive();
            long number = begun.incrementAndGet();
            storeFrozen();
            if (!readOnly && (index.pendingWeight() > 0 || (closePack && packOpen))) {
                if (!sessionBegun) {
                    index.apply(History.begin(journal.last() + 1));
                    sessionBegun = true;
                }
                byte[] id = Lineage.next(lastCommit);
                index.apply(
                        new Change().put(Setting.CLOCK.key(), clock.encode()).put(Setting.COMMIT.key(), id));
                ObjectStore.Cut cut = store.cut(closePack);
                lastCommit = id;
                packOpen = cut.packOpen();
                sync(cut.packs());
                unstaged = cut.delta();
                storeFrozen();
            }
            finished = number;
            if (updater.isBehind()) {
                updateIndex();
            }
        } catch (RuntimeException | Error e) {
            // Before the lock is given up, or another commit could follow one that is half done.
            throw stop("of an internal error", e);
        } finally {
            lock.unlock();
        }
    }

    @GuardedBy("lock")
    private void storeFrozen() throws IOException {
        storeStaged();
        if (unstaged != null) {
            journal.stage(unstaged.encode(), journal.start());
            unstaged = null;
            storeStaged();
        }
    }

    private void storeStaged() throws IOException {
        lock.lock();
        try {
            while (journal.hasStaged()) {
                int copy = copiesStored;
                journal.write(copy);
                sync(() -> journal.sync(copy));
                copiesStored = 1 - copy;
            }
        } finally {
            lock.unlock();
        }
    }

    /** The changes are durable by now, so a failure stops only later ones. */
    private void updateIndex() {
        try {
            updater.update();
        } catch (IOException e) {
            stop("its index failed", e);
        } catch (RuntimeException | Error e) {
            stop("of an internal error", e);
        }
    }

    /** Tries again without the reserve if the disk is full. */
    private void withReserve(Action step) throws IOException {
        checkAlive();
        try {
            step.run();
        } catch (IOException e) {
            if (!VarveException.is(e, Reason.NO_SPACE) || !space.release()) {
                throw e;
            }
            withReserve(step);
        } catch (RuntimeException | Error e) {
            throw stop("of an internal error", e);
        }
    }

    private void sync(Action step) throws VarveException {
        try {
            step.run();
        } catch (IOException e) {
            throw stop("its disk failed to sync", e);
        }
    }

    private void checkAlive() throws IOException {
        VarveException stopped = failure;
        if (stopped != null) {
            throw Failures.again(stopped);
        }
    }
}
