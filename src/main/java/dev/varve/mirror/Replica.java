package dev.varve.mirror;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Loss;
import dev.varve.commit.Pins;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.journal.JournalFile;
import dev.varve.pack.Packs;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Failures;
import dev.varve.storage.Storage;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A replica's folder while it is open as a volume. It shows only the journal files of the replica's state, and follows
 * that state when {@code replicate} moves it on. Thread-safe.
 */
public final class Replica implements Closeable {
    private static final long LOOK_MILLIS = 250;
    private static final long RETRY_MILLIS = 5000;

    private final Path folder;
    private final CountDownLatch stopping = new CountDownLatch(1);
    private final ExecutorService thread = Tasks.pool("varve-replica", 1);

    /** Null if it is lost. All journal files count then. */
    private volatile @Nullable ReplicaState state;

    private volatile @Nullable LocalVolume volume;
    private volatile @Nullable String problem;

    private Replica(Path folder) throws IOException {
        this.folder = folder;
        this.state = ReplicaFiles.state(folder);
        if (state == null && Files.exists(folder.resolve(ReplicaFiles.PENDING))) {
            throw new VarveException(
                    Reason.NOT_A_VOLUME,
                    VolumeFolder.shown(folder) + " is a replica that is not complete; `varve replicate` finishes it");
        }
    }

    /** For the opener that holds the volume's lock. Null if the folder is no replica. */
    public static @Nullable Replica open(Path folder, VolumeConfig config) throws IOException {
        return config.has(Feature.REPLICA) || ReplicaFiles.areIn(folder) ? new Replica(folder) : null;
    }

    /** Whether an index is to be built. An update sends none, so that is no cause for a warning. */
    public boolean needsIndex() {
        return Files.isWritable(folder) && Files.notExists(folder.resolve(ReplicaFiles.INDEX));
    }

    /** Whether a pair belongs to the state, rather than to an earlier one or to one that is still being sent. */
    public boolean counts(JournalFile pair) {
        ReplicaState now = state;
        return now == null || now.head().counts(pair);
    }

    /** The record with which the journal must end, or 0 if that is not known. */
    public long lastRecord() {
        ReplicaState now = state;
        return now == null ? 0 : now.head().record();
    }

    /** When the volume was last known to be in the state that this shows, or null. */
    public @Nullable Instant time() {
        ReplicaState now = state;
        return now == null ? null : now.time();
    }

    /** What an operator should know, or null. */
    public @Nullable String problem() {
        return state == null ? "this replica has lost the note of its state, and can no longer be updated" : problem;
    }

    public VarveException refusal() {
        return new VarveException(
                Reason.READ_ONLY,
                VolumeFolder.shown(folder) + " is read-only: it is a replica; `varve promote` makes it writable");
    }

    /** Refuses a state that was forged. Call it before anything relies on the journal. */
    public void authenticate(Envelopes envelopes) throws VarveException {
        authenticate(state, envelopes);
    }

    private void authenticate(@Nullable ReplicaState some, Envelopes envelopes) throws VarveException {
        if (some != null) {
            some.head().authenticate(envelopes, "the state of the replica " + VolumeFolder.shown(folder));
        }
    }

    public void start(LocalVolume started, boolean background) {
        volume = started;
        if (background) {
            thread.execute(this::follow);
        }
    }

    /** Moves on to the state that the folder has now, and deletes what only earlier ones needed. */
    public synchronized void catchUp() throws IOException {
        ReplicaState next = ReplicaFiles.state(folder);
        if (next == null || next.head().record() < lastRecord()) {
            return;
        }
        LocalVolume local = requireNonNull(volume);
        authenticate(next, local.disk().envelopes());
        if (next.head().record() > local.committer().lastRecord() && Loss.in(local.index()) == null) {
            local.follower()
                    .follow(
                            next.head().record(),
                            folder.resolve(ReplicaFiles.FOLDER),
                            () -> state = next,
                            () -> deleteObsolete(local, next));
        } else if (next.head().record() == lastRecord()) {
            state = next;
        }
    }

    /**
     * Makes the folder a writable volume from its next opening on. Each step leaves a replica that shows the same
     * files, and the last one is a single rename.
     */
    public void promote(Supplier<VolumeConfig> config) throws IOException {
        LocalVolume local = requireNonNull(volume);
        Storage storage = local.disk().storage();
        try (VolumeLock updates = ReplicaFiles.lock(folder)) {
            catchUp();
            for (String name : storage.list("journal")) {
                JournalFile pair = JournalFile.named(name);
                if (pair != null && !counts(pair)) {
                    storage.delete(name);
                }
            }
            ReplicaState last = state;
            for (long pack : local.packs().unlisted()) {
                if (last != null && pack > last.lastPack()) {
                    local.disk().packs().delete(pack);
                }
            }
            for (String name : List.of(ReplicaFiles.PENDING, ReplicaFiles.STATE.get(1), ReplicaFiles.STATE.get(0))) {
                storage.delete(name);
            }
            VolumeFolder.replaceConfig(folder, config.get().without(Feature.REPLICA));
            BucketSetup.deleteTree(updates.folder().toFile());
        }
    }

    /** Ends the following. */
    @Override
    public void close() {
        stopping.countDown();
        Tasks.stop(thread);
    }

    private static void deleteObsolete(LocalVolume local, ReplicaState now) throws IOException {
        Pins pins = local.committer().pins();
        for (long pack : local.packs().unlisted()) {
            if (pack <= now.lastPack()) {
                pins.delete(Packs.name(pack));
            }
        }
        JournalCopy.dropBefore(local, now.head().oldest());
    }

    private void follow() {
        try {
            while (!stopping.await(problem == null ? LOOK_MILLIS : RETRY_MILLIS, TimeUnit.MILLISECONDS)) {
                try {
                    catchUp();
                    problem = null;
                } catch (IOException | RuntimeException e) {
                    String failure = "cannot show the replica's newest state: " + Failures.describe(e);
                    if (problem == null && !VarveException.is(e, Reason.CLOSED)) {
                        LoggerFactory.getLogger(Replica.class).warn("{}", failure);
                    }
                    problem = failure;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
