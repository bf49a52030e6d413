package dev.varve.mirror;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.journal.JournalFile;
import dev.varve.pack.Packs;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Bucket;
import dev.varve.storage.Failures;
import dev.varve.storage.Storage;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A volume's copy in a bucket. It decides when to upload or to follow, and lets one thread at a time do it. */
public final class BucketMirror implements Closeable {
    /** The file in a volume's folder that says where the bucket is. */
    public static final String SETTINGS = "remote";

    /** The folder, beside it, with the cache and what is known of the bucket. */
    static final String FOLDER = "bucket";

    private static final long TICK_MILLIS = 250;
    private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Link link;
    private final RemoteStorage storage;
    private final ReentrantLock turn = new ReentrantLock(true);
    private final CountDownLatch stopping = new CountDownLatch(1);
    private final ExecutorService thread = Tasks.pool("varve-remote", 2);
    private final SyncWatch watch;
    private volatile @Nullable String overdue;
    private volatile @Nullable Sides sides;
    private volatile @Nullable String problem;

    /** {@code idleAt} is the record up to which a process that only reads has nothing of its own to upload. */
    private record Sides(LocalVolume volume, Uploader uploader, Follower follower, long idleAt) {}

    private interface Exchange {
        void run(Sides sides) throws IOException;
    }

    /**
     * What {@code stats} shows.
     *
     * @param role {@code writer}, {@code follower} or {@code superseded}
     * @param pendingBytes the packs and journal files that the bucket does not have yet
     * @param synced whether the bucket holds everything
     * @param problem why the last exchange with the bucket failed, or that a sync is overdue; or null
     */
    public record Status(
            String url,
            String role,
            int epoch,
            long pendingBytes,
            boolean synced,
            long cacheBytes,
            long cacheLimit,
            @Nullable String problem) {}

    /** Either sign is enough: a volume that has lost the other must not pass for one that has lost its packs. */
    public static boolean isSetUp(Path volume) {
        return Files.exists(volume.resolve(SETTINGS)) || Files.exists(volume.resolve(FOLDER));
    }

    private BucketMirror(Link link, Storage local) throws IOException {
        this.link = link;
        this.watch = new SyncWatch(link.settings, System::nanoTime);
        this.storage = new RemoteStorage(link.folder, local, link.bucket, link.heads, link.settings.cache());
    }

    /** For the opener that holds the volume's lock. It makes no request. */
    public static BucketMirror open(Path folder, Storage local) throws IOException {
        Link link = new Link(folder, RemoteSettings.read(folder), RemoteState.read(folder));
        new JournalCopy(link).settle();
        return new BucketMirror(link, local);
    }

    /** The packs, wherever they are, and the journal. */
    public Storage storage() {
        return storage;
    }

    /** As they were when the volume was opened. */
    public RemoteSettings settings() {
        return link.settings;
    }

    /** The largest pack that suits the cache. */
    public long packSize() {
        return link.settings.cache() / 8;
    }

    /** New journal files must come after this pair, and have its epoch. */
    public JournalFile floor() {
        JournalFile newest = link.state().head().newest();
        return new JournalFile(link.state().epoch(), newest.serial(), newest.first());
    }

    /** The newest record that the bucket is known to have. */
    public long lastRecord() {
        return link.state().head().record();
    }

    /** Why this folder may not change the volume, or null. */
    public @Nullable VarveException refusal() {
        return link.refusal();
    }

    /** Begins to upload or to follow. */
    public void start(LocalVolume volume, boolean writing, boolean background) throws IOException {
        for (long pack : volume.disk().packs().listLocal()) {
            if (volume.packs().find(pack) != null) {
                storage.expect(Packs.name(pack));
            }
        }
        for (String name : storage.listLocal(ParityFiles.FOLDER)) {
            if (ParityFiles.packOf(name) >= 0 && volume.packs().find(ParityFiles.packOf(name)) != null) {
                storage.expect(name);
            }
        }
        long idleAt = writing ? -1 : volume.committer().lastRecord();
        sides = new Sides(volume, new Uploader(link, storage, volume), new Follower(link, volume), idleAt);
        try {
            if (follows()) {
                exchange(now -> now.follower().catchUp());
            } else if (writing) {
                exchange(now -> now.uploader().checkWriter());
            }
        } catch (IOException e) {
            // A writer works on locally through an outage, and a follower or a superseded writer serves what it has.
            if (VarveException.is(e, Reason.UNAVAILABLE) && !Bucket.isOutage(e)) {
                throw e;
            }
            if (follows()) {
                warn("showing the volume as it was last seen", e);
            }
        }
        if (background) {
            watch.reset();
            thread.execute(this::work);
            thread.execute(this::keepWatch);
        }
    }

    /** Waits while too much is still to upload. The caller must not hold the store's lock. */
    public void awaitRoom() throws IOException {
        try {
            while (isBehind() && stopping.getCount() > 0) {
                // Whoever has the turn frees room pack by pack. If nobody has it, the writer does the work itself.
                if (turn.tryLock(20, TimeUnit.MILLISECONDS)) {
                    try {
                        if (!makeRoom()) {
                            return;
                        }
                    } finally {
                        turn.unlock();
                    }
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for uploads");
        }
    }

    /** Returns once the bucket holds every change so far or, for a follower, once this folder does. */
    public void sync() throws IOException {
        exchange(now -> {
            if (follows()) {
                now.follower().catchUp();
            } else if (now.volume().readOnly()) {
                throw Objects.requireNonNullElse(
                        refusal(), new VarveException(Reason.READ_ONLY, "the volume is open read-only"));
            } else {
                now.uploader().publish();
            }
        });
        watch.reset();
        overdue = null;
    }

    /** Ends a follower's catching up and a check's comparison of the journal, both of which may take long. */
    public void endJournalDownloads() {
        link.endJournalDownloads();
    }

    /** Ends the background work, and lets writers pass without waiting. */
    public void stop() {
        stopping.countDown();
        Tasks.stop(thread);
    }

    /** Uploads what is left. Call it after the last commit. */
    public void finish() throws IOException {
        if (!uploads() || status().synced()) {
            return;
        }
        try {
            sync();
        } catch (VarveException e) {
            throw e.reason() != Reason.UNAVAILABLE
                    ? e
                    : new VarveException(
                            e.reason(),
                            e.getMessage() + "; what was stored is safe in " + VolumeFolder.shown(link.folder)
                                    + ", and `varve remote sync` uploads it",
                            e);
        }
    }

    /** Empties the cache, so that a check reads the bucket, and names the journal files that differ there. */
    public List<String> audit() throws IOException {
        storage.forgetAll();
        // Only the writer can know that its journal files have not been replaced and deleted since.
        return refusal() == null ? new JournalCopy(link).differences() : List.of();
    }

    /** Whether this folder follows a bucket that is a replica, and so has no writer. */
    public boolean followsReplica() {
        return follows() && requireNonNull(sides).follower().followsReplica();
    }

    /** Replaces a damaged pack of a bucket that has no writer to do so. */
    public void replaceInBucket(String name, byte[] whole) throws IOException {
        link.bucket.put(name, whole);
    }

    public Status status() throws IOException {
        LocalVolume volume = requireNonNull(sides).volume();
        RemoteState state = link.state();
        long pending = storage.waitingBytes();
        for (String name : storage.listLocal("journal")) {
            JournalFile pair = JournalFile.named(name);
            if (pair != null && pair.isAfter(state.head().newest()) && !follows()) {
                pending += link.folder.resolve(name).toFile().length();
            }
        }
        boolean synced = pending == 0
                && state.head().epoch() == state.epoch()
                && (volume.readOnly() || volume.index().pendingWeight() == 0);
        return new Status(
                link.settings.address().url(),
                state.role().label(),
                state.epoch(),
                pending,
                synced,
                storage.cache().usedBytes(),
                link.settings.cache(),
                state.role() == RemoteState.Role.SUPERSEDED
                        ? requireNonNull(refusal()).getMessage()
                        : trouble(pending));
    }

    @Override
    public void close() throws IOException {
        stop();
        storage.close();
        link.close();
    }

    public void takeOver(boolean force) throws IOException {
        if (!follows()) {
            throw Objects.requireNonNullElse(
                    refusal(),
                    new VarveException(Reason.EXISTS, VolumeFolder.shown(link.folder) + " is the writer already"));
        }
        exchange(now -> now.follower().takeOver(force));
    }

    public void release() throws IOException {
        VarveException refusal = refusal();
        if (refusal != null) {
            throw Failures.again(refusal);
        }
        exchange(now -> now.uploader().release());
    }

    private boolean follows() {
        return link.state().role() == RemoteState.Role.FOLLOWER;
    }

    private boolean uploads() {
        Sides now = requireNonNull(sides);
        return !follows()
                && !now.volume().readOnly()
                && (now.volume().committer().lastRecord() > now.idleAt() || storage.hasReplaced());
    }

    private boolean syncs() {
        return follows() || (uploads() && refusal() == null);
    }

    private @Nullable String trouble(long pending) {
        if (pending > 0 && !syncs()) {
            return "the last changes are not in the bucket; run `varve remote sync`";
        }
        String late = overdue;
        String failure = problem;
        return late == null ? failure : failure == null ? late : failure + "; " + late;
    }

    private boolean isBehind() {
        return storage.waitingBytes() > link.settings.cache() / 2;
    }

    /** False if what is left is not to be uploaded, such as packs that a collection is about to delete. */
    private boolean makeRoom() throws IOException {
        AtomicBoolean moved = new AtomicBoolean();
        if (isBehind()) {
            exchange(now -> {
                now.volume().committer().commit();
                moved.set(now.uploader().uploadPacks());
            });
        }
        return moved.get();
    }

    private void exchange(Exchange work) throws IOException {
        turn.lock();
        try {
            work.run(requireNonNull(sides));
            problem = null;
        } catch (IOException e) {
            problem = Failures.describe(e);
            throw e;
        } finally {
            turn.unlock();
        }
    }

    private void work() {
        long period = TimeUnit.MILLISECONDS.toNanos(link.settings.syncEvery().millis());
        long syncAt = System.nanoTime() + period;
        long restUntil = System.nanoTime();
        try {
            while (!stopping.await(TICK_MILLIS, TimeUnit.MILLISECONDS)) {
                long now = System.nanoTime();
                boolean known = problem != null;
                try {
                    if (now - restUntil < 0 || !syncs()) {
                        continue;
                    }
                    if (now - syncAt >= 0) {
                        sync();
                        syncAt = now + period;
                    } else if (!follows() && !known && storage.waitingBytes() > 0) {
                        exchange(current -> current.uploader().uploadPacks());
                    }
                } catch (IOException | RuntimeException e) {
                    if (!known && stopping.getCount() > 0 && !VarveException.is(e, Reason.CLOSED)) {
                        warn(follows() ? "cannot follow for now" : "cannot upload for now", e);
                    }
                    restUntil = System.nanoTime() + Math.min(period, RETRY_NANOS);
                    syncAt = restUntil;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Has a thread of its own, since the one that syncs may be the one that hangs. */
    private void keepWatch() {
        try {
            while (!stopping.await(TICK_MILLIS, TimeUnit.MILLISECONDS)) {
                if (!syncs()) {
                    watch.reset();
                }
                String late = watch.warning();
                if (late != null && overdue == null) {
                    LoggerFactory.getLogger(BucketMirror.class).warn("{}", late);
                }
                overdue = late;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void warn(String what, Exception cause) {
        LoggerFactory.getLogger(BucketMirror.class).warn("{}: {}", what, Failures.describe(cause));
    }
}
