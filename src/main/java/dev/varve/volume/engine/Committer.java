package dev.varve.volume.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectStore;
import dev.varve.index.Change;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalRecord;
import dev.varve.journal.JournalWriter;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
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
    private static final int CHECKPOINT_RECORD = 4 << 20;

    private final Disk disk;
    private final Index index;
    private final Projection projection;
    private final ObjectStore store;
    private final JournalWriter journal;
    private final VolumeClock clock;
    private final FreeSpace space;
    private final AtomicLong begun = new AtomicLong();
    private long finished;
    /** Frozen, with its data durable, but not yet given to the journal. */
    private @Nullable Delta unstaged;

    private byte @Nullable [] lastCommit;
    private int copiesStored;
    private boolean projectionStuck;
    private boolean packOpen;
    private volatile @Nullable VarveException failure;

    /** Work to do while no commit can begin. */
    public interface Paused<T> {
        T run(long lastRecord, long baseRecord) throws IOException;
    }

    Committer(
            Disk disk,
            Index index,
            Projection projection,
            ObjectStore store,
            JournalWriter journal,
            VolumeClock clock,
            FreeSpace space)
            throws IOException {
        this.disk = disk;
        this.index = index;
        this.projection = projection;
        this.store = store;
        this.journal = journal;
        this.clock = clock;
        this.space = space;
        this.lastCommit = index.get(Setting.COMMIT.key());
    }

    /** Why the volume has stopped writing, or null. */
    public @Nullable VarveException failure() {
        return failure;
    }

    /** Makes all changes so far durable. Callers that arrive together share one commit. */
    public void commit() throws IOException {
        long needed = begun.get() + 1;
        synchronized (this) {
            checkAlive();
            if (finished < needed) {
                commit(false);
            }
        }
    }

    /** Commits; with {@code closePack}, no pack is left open. */
    public synchronized void commit(boolean closePack) throws IOException {
        long number = begun.incrementAndGet();
        withReserve(() -> {
            storeFrozen();
            if (index.pendingWeight() > 0 || (closePack && packOpen)) {
                byte[] id = Lineage.next(lastCommit);
                index.apply(
                        new Change().put(Setting.CLOCK.key(), clock.encode()).put(Setting.COMMIT.key(), id));
                ObjectStore.Cut cut = store.cut(closePack);
                lastCommit = id;
                packOpen = cut.packOpen();
                sync(cut.packs()::run);
                unstaged = cut.delta();
                storeFrozen();
            }
        });
        finished = number;
        project();
    }

    /** Commits, and makes the index durable too, so that no recovery needs what came before. */
    public synchronized void flush(boolean closePack) throws IOException {
        commit(closePack);
        withReserve(() -> {
            if (projectionStuck) {
                restartProjection();
            }
            try {
                projection.flush();
            } catch (IOException e) {
                projectionStuck = true;
                throw e;
            }
        });
    }

    /** Runs work during which the projection holds exactly what the journal does. Syncs wait meanwhile. */
    public synchronized <T> T paused(Paused<T> work) throws IOException {
        if (index.frozen().weight() > 0) {
            flush(false);
        }
        return work.run(journal.last(), journal.base());
    }

    /** Like {@link #paused}, after a commit that leaves no pack and no journal file open. */
    public synchronized <T> T sealed(Paused<T> work) throws IOException {
        commit(true);
        if (index.frozen().weight() > 0) {
            flush(true);
        }
        // Nothing may commit from here on, or the work would see a pair that is open again.
        journal.endPair();
        return work.run(journal.last(), journal.base());
    }

    public synchronized long lastRecord() {
        return journal.last();
    }

    /** Notes how far another machine has taken the journal of this read-only volume. */
    synchronized void follow(long last, long base) {
        journal.follow(last, base);
    }

    /** Writes all rows to new journal files, then deletes the old ones. Until its last record, it changes nothing. */
    public synchronized void checkpoint() throws IOException {
        flush(false);
        List<JournalFile> obsolete = disk.journalFiles();
        journal.endPair();
        long base = journal.last() + 1;
        Delta part = checkpointPart();
        Cursor<Row> rows = projection.rows();
        for (Row row = rows.next(); row != null; row = rows.next()) {
            part.put(row.key(), row.value());
            if (part.weight() >= CHECKPOINT_RECORD) {
                journal.stage(part.encode());
                withReserve(this::storeStaged);
                part = checkpointPart();
            }
        }
        journal.stage(part.encode(), base);
        withReserve(this::storeStaged);
        projection.write(new Delta(), journal.last());
        projection.flush();
        for (JournalFile file : obsolete) {
            for (String name : file.names()) {
                disk.storage().delete(name);
            }
        }
    }

    /** Every record says which history it belongs to, so that opening need only read the last. */
    private Delta checkpointPart() throws IOException {
        Delta part = new Delta();
        for (Setting setting : List.of(Setting.CLOCK, Setting.COMMIT)) {
            byte[] value = projection.get(setting.key());
            if (value != null) {
                part.put(setting.key(), value);
            }
        }
        return part;
    }

    /** Stores the newest record twice again, after a crash that left one copy. */
    synchronized void redouble(JournalRecord newest) throws IOException {
        if (journal.last() == newest.number()) {
            journal.stageAgain(newest);
            withReserve(this::storeStaged);
        }
    }

    /** Whether a commit has work to do. */
    boolean isNeeded() {
        return failure == null && (index.pendingWeight() > 0 || index.frozen().weight() > 0);
    }

    private void storeFrozen() throws IOException {
        storeStaged();
        if (unstaged != null) {
            journal.stage(unstaged.encode());
            unstaged = null;
            storeStaged();
        }
    }

    private void storeStaged() throws IOException {
        while (journal.hasStaged()) {
            journal.write(copiesStored);
            sync(() -> journal.sync(copiesStored));
            copiesStored = (copiesStored + 1) % 2;
        }
    }

    /** The changes are safe by now. If the index cannot take them, they stay in memory until it can. */
    private void project() {
        try {
            if (projectionStuck) {
                if (space.availableBytes() > 0) {
                    restartProjection();
                }
            } else if (index.frozen().weight() > 0) {
                projection.write(index.frozen(), journal.last());
                index.retire();
            }
        } catch (IOException e) {
            projectionStuck = true;
            if (!VarveException.is(e, Reason.NO_SPACE) && !VarveException.is(e, Reason.UNAVAILABLE)) {
                stop("its index failed", e);
            }
        } catch (RuntimeException | Error e) {
            stop("of an internal error", e);
        }
    }

    private void restartProjection() throws IOException {
        projection.restart(() -> new Replay(disk, projection).run(journal.base(), journal.last(), null));
        index.retire();
        projectionStuck = false;
    }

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

    /** Makes the volume read-only for good. */
    VarveException stop(String why, Throwable cause) {
        String message = "the volume " + VolumeFolder.shown(disk.folder()) + " is read-only because " + why + " ("
                + cause.getMessage() + "); what was acknowledged before is safe: mend the cause and open it again";
        VarveException stopped = new VarveException(Reason.READ_ONLY, message, cause);
        LoggerFactory.getLogger(Committer.class).error("{}", message);
        failure = stopped;
        return stopped;
    }

    private void checkAlive() throws IOException {
        VarveException stopped = failure;
        if (stopped != null) {
            throw Failures.again(stopped);
        }
    }
}
