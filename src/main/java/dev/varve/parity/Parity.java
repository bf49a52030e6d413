package dev.varve.parity;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Committer;
import dev.varve.commit.PackCatalog;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.Feature;
import dev.varve.folder.FreeSpace;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.pack.Packs;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Keeps an open volume's packs protected: it gives each its parity once it can no longer grow, and mends those in which
 * reads meet damage. A thread does that beside the writers. Nothing depends on parity, so a failure there is only
 * logged. Thread-safe.
 */
public final class Parity implements Closeable {
    /** A crash may leave this many of the newest packs without parity. They get it before the volume closes again. */
    private static final int URGENT_PACKS = 8;

    /** A pack that has not filled up in this time is closed, or a quiet volume's newest data would never get parity. */
    private static final long OPEN_MINUTES = 10;

    /** Left for the journal and the index. */
    private static final long MARGIN = 4 << 20;

    private final ParityFiles files;
    private final Agenda agenda;
    private final Index index;
    private final PackCatalog catalog;
    private final Committer committer;
    private final FreeSpace space;
    private final Rights rights;

    /** The packs up to this one are of earlier processes, and never grow again. */
    private final long lastOldPack;

    /** Held for one job. Fair, so that a caller gets in between those of the backlog. */
    private final Lock turn = new ReentrantLock(true);

    private final ExecutorService thread = Tasks.pool("varve-parity", 1);
    private final AtomicBoolean started = new AtomicBoolean();
    private final AtomicBoolean surveyDue = new AtomicBoolean();
    private volatile int percent;
    private volatile boolean closed;

    /**
     * What may be done to the volume.
     *
     * @param mends whether its packs and parity files may be replaced by their right bytes
     * @param writes whether its journal may be written
     * @param catchesUp whether to look for the packs that lack parity
     * @param remote whether the packs are in a bucket, where reading them unasked costs money
     * @param background whether a thread does the work; without it, only {@link #finishDue} does
     */
    public record Rights(boolean mends, boolean writes, boolean catchesUp, boolean remote, boolean background) {}

    /**
     * What {@code stats} shows.
     *
     * @param percent the setting; 0 if it is off
     * @param unprotectedPacks those without parity, not counting the newest, which are about to get it
     */
    public record Summary(int percent, long bytes, long unprotectedPacks, long unprotectedBytes) {}

    public Parity(
            ParityFiles files, Index index, PackCatalog catalog, Committer committer, FreeSpace space, Rights rights) {
        this.files = files;
        this.agenda = files.agenda;
        this.index = index;
        this.catalog = catalog;
        this.committer = committer;
        this.space = space;
        this.rights = rights;
        this.lastOldPack = index.count(Counter.LAST_PACK);
    }

    /** Takes up the volume's settings, at opening and after each change. */
    public void configure(VolumeConfig config) {
        if (!config.has(Feature.PARITY)) {
            return;
        }
        files.enable();
        int before = percent;
        percent = config.get(ConfigKey.PARITY);
        if (percent > before) {
            catchUp();
        }
        if (rights.background() && !started.getAndSet(true)) {
            thread.execute(this::work);
        }
    }

    /** Whether the volume has the feature, and so may have parity. */
    public boolean isEnabled() {
        return files.isEnabled();
    }

    /** Returns once the packs that were closed so far have their parity, and the damaged ones are mended. */
    public void finishDue() {
        boolean more = isEnabled();
        while (more) {
            more = step(false);
        }
    }

    /** Whether the pack has all its bytes, so that it can have parity. */
    public boolean isFinished(PackState pack) {
        return pack.length() > Framing.HEADER_SIZE && (pack.isClosed() || pack.id() <= lastOldPack || !rights.writes());
    }

    /** Reads all of a pack and of its parity, and changes nothing. */
    public Condition examine(PackState pack) throws IOException {
        return files.examine(pack);
    }

    /** If not, as in a replica, a pack may have parity that the journal will never know of. */
    public boolean isJournalled() {
        return rights.writes();
    }

    /** Whether the journal says that the pack has parity. */
    public boolean isRecorded(PackState pack) throws IOException {
        ParityRow row = ParityRow.find(index, pack.id());
        return row != null && row.covered() == pack.length();
    }

    /** The parity that a pack should have. A lower setting takes nothing from a pack that has more. */
    public int wanted(long pack) throws IOException {
        ParityRow row = ParityRow.find(index, pack);
        return Math.max(percent, row == null ? 0 : row.percent());
    }

    /** The free space without which new packs of this size get no parity. */
    public long roomFor(long bytes) {
        return percent == 0 ? 0 : sizeAtMost(bytes, percent) + MARGIN;
    }

    /** Writes a pack's parity anew, with at least this percentage. False if the pack is damaged, and so gets none. */
    public boolean protect(PackState pack, int atLeast) throws IOException {
        int chosen = Math.max(atLeast, wanted(pack.id()));
        checkRoom(sizeAtMost(pack.length(), chosen));
        long size = files.write(pack, chosen, () -> isListed(pack.id()));
        if (size >= 0 && rights.writes()) {
            new ParityRow(chosen, pack.length(), size).store(index, pack.id());
        }
        return size >= 0;
    }

    /** Replaces a pack by its right bytes, if it is damaged and its parity restores all of it; and says whether it did. */
    public boolean mend(long pack) throws IOException {
        PackState state = isEnabled() && rights.mends() ? catalog.find(pack) : null;
        if (state == null) {
            return false;
        }
        Condition condition = examine(state);
        boolean mended = condition.pack() == Condition.Pack.RESTORABLE && restore(state);
        if (mended && condition.file() == Condition.File.DAMAGED) {
            protect(state, condition.percent());
        }
        return mended;
    }

    /** The same for a pack that has just been found restorable. */
    public boolean restore(PackState pack) throws IOException {
        checkRoom(pack.length());
        return files.mend(pack, () -> isListed(pack.id()));
    }

    /** Until {@link #endCheck}, damage that reads meet is only noted, so that a check can leave all as it is. */
    public void beginCheck() {
        agenda.beginCheck();
    }

    /** Returns the packs in which reads have met damage. */
    public Set<Long> endCheck() {
        return agenda.endCheck();
    }

    /** For a collection: deletes the rows and files that have outlived their packs, and protects the new packs. */
    public void tidy() throws IOException {
        if (!isEnabled()) {
            return;
        }
        committer.commit(true);
        // Some may have found no room for their parity before the old packs were deleted.
        catchUp();
        finishDue();
        index.forEach(Table.PARITY.prefix(), row -> {
            if (!isListed(row.number())) {
                index.apply(new Change().delete(row.key()));
            }
        });
        files.deleteTemporary();
        for (String name : files.storage().list(ParityFiles.FOLDER)) {
            long pack = ParityFiles.packOf(name);
            // A pack that is not listed but is still there may be what a repair needs.
            if (pack >= 0 && !isListed(pack) && catalog.files().size(pack) < 0) {
                files.delete(pack);
            }
        }
    }

    /** Null if the volume never had parity. It makes no request of a bucket. */
    public @Nullable Summary summary() throws IOException {
        if (!isEnabled()) {
            return null;
        }
        long[] bytes = {0};
        long[] unprotected = {0, 0};
        catalog.forEach(pack -> {
            boolean coming = agenda.isDue(pack.id()) || !isFinished(pack);
            long size = size(pack);
            bytes[0] += Math.max(0, size);
            if (size < 0 && !coming) {
                unprotected[0]++;
                unprotected[1] += pack.length();
            }
        });
        return new Summary(percent, bytes[0], unprotected[0], unprotected[1]);
    }

    /** Ends the thread after the job that it is at. */
    @Override
    public void close() {
        closed = true;
        agenda.wake();
        Tasks.stop(thread);
    }

    private void catchUp() {
        if (rights.catchesUp()) {
            surveyDue.set(true);
            agenda.wake();
        }
    }

    private void work() {
        try {
            while (!closed) {
                if (!step(true) && !agenda.await(OPEN_MINUTES) && percent > 0 && rights.writes()) {
                    attempt("close the open pack", () -> committer.commit(true));
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Does one job, and returns false if there was none. */
    private boolean step(boolean withBacklog) {
        turn.lock();
        try {
            if (surveyDue.getAndSet(false)) {
                attempt("find the packs that lack parity", this::survey);
            }
            Agenda.Job job = agenda.next(withBacklog);
            if (job == null) {
                return false;
            }
            String name = Packs.name(job.pack());
            if (job.mend()) {
                attempt("mend " + name, () -> mendForReader(job.pack()));
            } else {
                attempt("write the parity of " + name, () -> protectIfLacking(job.pack()));
            }
            agenda.done(job);
            return true;
        } finally {
            turn.unlock();
        }
    }

    private void mendForReader(long pack) throws IOException {
        String name = Packs.name(pack);
        if (!rights.mends()) {
            LoggerFactory.getLogger(Parity.class)
                    .warn(
                            "{} cannot be mended from here; run `varve check --repair` where the volume is writable",
                            name);
        } else if (mend(pack)) {
            LoggerFactory.getLogger(Parity.class).warn("mended {} from its parity", name);
        }
    }

    private void protectIfLacking(long pack) throws IOException {
        PackState state = catalog.find(pack);
        if (state == null || !lacks(state) || committer.failure() != null) {
            return;
        }
        // Damage that the old parity restores must not keep a pack from getting more.
        if (!protect(state, 0) && !(mend(pack) && protect(state, 0)) && isListed(pack)) {
            LoggerFactory.getLogger(Parity.class)
                    .warn("{} is damaged, so it gets no parity; run `varve check`", Packs.name(pack));
        }
    }

    private void survey() throws IOException {
        List<Long> packs = new ArrayList<>();
        catalog.forEach(pack -> packs.add(pack.id()));
        int firstUrgent = packs.size() - URGENT_PACKS;
        for (int i = rights.remote() ? Math.max(0, firstUrgent) : 0; i < packs.size(); i++) {
            PackState pack = catalog.find(packs.get(i));
            if (pack != null && lacks(pack) && !catalog.hasWithdrawn(pack.id())) {
                agenda.add(pack.id(), i >= firstUrgent);
            }
        }
    }

    private boolean lacks(PackState pack) throws IOException {
        ParityRow row = ParityRow.find(index, pack.id());
        return percent > 0
                && isFinished(pack)
                && (row == null || row.covered() != pack.length() || row.percent() < percent || size(pack) < 0);
    }

    /** That of a pack's parity, or -1 if it has none. */
    private long size(PackState pack) throws IOException {
        if (!rights.remote()) {
            return ParityFile.size(files.file(pack.id()));
        }
        ParityRow row = ParityRow.find(index, pack.id());
        return row == null ? -1 : row.size();
    }

    private boolean isListed(long pack) throws IOException {
        return catalog.find(pack) != null;
    }

    private static long sizeAtMost(long packBytes, int percent) {
        return packBytes * percent / 90;
    }

    private void checkRoom(long bytes) throws VarveException {
        if (space.usableBytes() < bytes + MARGIN) {
            throw new VarveException(Reason.NO_SPACE, "the volume's disk is full");
        }
    }

    private static void attempt(String what, Action work) {
        try {
            work.run();
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            LoggerFactory.getLogger(Parity.class)
                    .warn("cannot {}: {}; `varve check --repair` tries again", what, Failures.describe(e));
        }
    }
}
