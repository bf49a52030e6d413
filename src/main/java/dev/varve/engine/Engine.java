package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Checkpoint;
import dev.varve.commit.Committer;
import dev.varve.commit.JournalFollower;
import dev.varve.commit.Loss;
import dev.varve.commit.Maintenance;
import dev.varve.commit.PackCatalog;
import dev.varve.commit.Recovery;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.StoreOptions;
import dev.varve.dedup.object.StoredObject;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.ConfigRestorer;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.folder.FreeSpace;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.journal.JournalWriter;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.LocalVolume;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.rules.HostTime;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.pack.Packs;
import dev.varve.parity.Parity;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Action;
import dev.varve.storage.Compressor;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Storage;
import dev.varve.vector.Kernel;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** An open volume. It owns the volume's lock, threads and native resources until it is closed. Thread-safe. */
public final class Engine implements Closeable {
    /** Metadata is small and stored three times, so it gets a little more effort than data. */
    private static final int JOURNAL_LEVEL = 5;

    private final Deque<AutoCloseable> owned;
    private final EngineOptions options;
    private final boolean readOnly;
    private final Settings settings;
    private final Disk disk;
    private final @Nullable BucketMirror mirror;
    private final FreeSpace space;
    private final Projection projection;
    private final Index index;
    private final AdmissionControl admission;
    private final ObjectStore store;
    private final Committer committer;
    private final Namespace namespace;
    private final PackCatalog packs;
    private final Maintenance maintenance;
    private final Parity parity;
    private final AtomicBoolean closed = new AtomicBoolean();
    private final AtomicBoolean discardIndex = new AtomicBoolean();

    private Engine(Path folder, VolumeConfig config, EngineOptions options, boolean rebuild, Deque<AutoCloseable> owned)
            throws IOException {
        this.owned = owned;
        this.options = options;
        Storage local = options.storage().apply(folder);
        mirror = BucketMirror.isSetUp(folder) ? own(BucketMirror.open(folder, local)) : null;
        Storage storage = mirror == null ? local : mirror.storage();
        boolean replica = mirror != null && mirror.refusal() != null;
        readOnly = replica || options.access() == EngineOptions.Access.READ_ONLY;
        Compressor compressor = own(new Compressor(config.level()));
        Envelopes envelopes = new Envelopes(storage, config.id());
        ParityFiles parityFiles = new ParityFiles(envelopes, config.has(Feature.PARITY));
        disk = new Disk(folder, config.id(), storage, compressor, new Packs(envelopes, compressor, parityFiles));
        space = new FreeSpace(folder, mirror == null ? Long.MAX_VALUE : mirror.packSize());
        if (Files.isWritable(folder)) {
            space.makeRoom();
        }
        Recovery recovery = own(new Recovery(
                disk,
                options.memory() / 8,
                mirror == null ? null : mirror.floor(),
                mirror == null ? 0 : mirror.lastRecord()));
        projection = own(recovery.openIndex(options.access() == EngineOptions.Access.READ_WRITE, rebuild));
        index = new Index(projection);
        admission = new AdmissionControl(index, space, mirror, isReadOnly(), options.memory());
        store = own(new ObjectStore(index, disk.packs(), storeOptions(config), admission));
        VolumeClock clock = new VolumeClock(options.time(), index.get(Setting.CLOCK.key()), config.policy());
        JournalWriter journal = own(recovery.newWriter(projection, own(new Compressor(JOURNAL_LEVEL))));
        committer = new Committer(disk, index, store, journal, clock, space);
        packs = new PackCatalog(index, disk.packs(), committer);
        parity = own(new Parity(parityFiles, index, packs, committer, space, parityRights()));
        maintenance = new Maintenance(admission);
        namespace = new Namespace(index, store, admission, clock, config.policy(), folder, options.memory());
        settings = new Settings(folder, config, index, admission, namespace, mirror, this::configure);
        namespace.repair().ensureRoot();
        namespace.repair().removeUnfinished();
        if (replica) {
            settings.followJournal();
        } else {
            settings.adoptEdits(readOnly);
        }
        if (!isReadOnly()) {
            namespace.versions().begin();
            recovery.skipUsedNumbers(index);
            recovery.restoreSecondCopy(committer);
        }
        if (mirror != null) {
            JournalFollower follower = new JournalFollower(
                    disk, projection, committer, maintenance, this::followRows, options.memory() / 16);
            mirror.start(
                    new LocalVolume(disk, index, packs, committer, follower, parity, clock, readOnly),
                    options.access() == EngineOptions.Access.READ_WRITE,
                    options.background());
        }
        parity.configure(config());
        admission.start(committer, clock, options.background());
    }

    /** Does ahead of time the slow loading that opening a volume would do. */
    public static void loadLibraries() {
        Projection.loadLibrary();
        Compressor.loadLibrary();
        Kernel.best();
        StoredObject.EMPTY.fingerprint();
    }

    /** Makes a volume in a folder that is empty or does not exist. */
    public static void create(Path folder, VolumeConfig config, EngineOptions options) throws IOException {
        VolumeFolder.create(folder, config, options.storage());
        open(folder, options).close();
    }

    /** Opens a volume, recovering from a crash if there was one. {@link Reason#BUSY} if it is open elsewhere. */
    public static Engine open(Path folder, EngineOptions options) throws IOException {
        return open(folder, options, false);
    }

    /** Opens a volume with an index rebuilt from packs and journal. A lost configuration file is restored too. */
    public static Engine reindex(Path folder, EngineOptions options) throws IOException {
        return open(folder, options, true);
    }

    private static Engine open(Path folder, EngineOptions options, boolean rebuild) throws IOException {
        if (rebuild) {
            ConfigRestorer.restoreIfUnusable(folder, options.storage());
        }
        VolumeFolder.read(folder);
        Deque<AutoCloseable> owned = new ArrayDeque<>();
        try {
            VolumeLock lock = new VolumeLock(folder);
            owned.push(lock);
            // Until the lock was taken, its last owner could still change the settings.
            return new Engine(lock.folder(), VolumeFolder.read(folder), options, rebuild, owned);
        } catch (IOException | RuntimeException | Error e) {
            release(owned);
            throw e;
        }
    }

    /** The volume's real path. */
    public Path folder() {
        return disk.folder();
    }

    /** The settings in force. They may change while the volume is open, so ask again rather than keep them. */
    public VolumeConfig config() {
        return settings.config();
    }

    public Settings settings() {
        return settings;
    }

    public boolean isReadOnly() {
        return readOnly;
    }

    /** Null for a volume that has no remote. */
    public @Nullable BucketMirror mirror() {
        return mirror;
    }

    public Namespace namespace() {
        return namespace;
    }

    public FreeSpace space() {
        return space;
    }

    public VolumeStats stats() throws IOException {
        return stats(0);
    }

    /** The same with a figure that only {@code capacity} can work out. */
    public VolumeStats stats(long keptByFormerVersions) throws IOException {
        return VolumeStats.of(this, keptByFormerVersions);
    }

    /** When the packs were last verified, as of now. */
    public Verifications verifications() throws IOException {
        return new Verifications(disk, packs, time().now());
    }

    public HostTime time() {
        return options.time();
    }

    /** The journal records that are lost and not yet accepted as lost, or null. */
    public @Nullable Loss loss() throws IOException {
        return Loss.in(index);
    }

    /** Gives up lost journal records, and notes that in the audit log. Deleting and collecting are then allowed again. */
    public void acceptLoss(Loss loss, Caller caller) throws IOException {
        namespace.retention().note(AuditEntry.Action.ACCEPT_LOSS, loss.toString(), caller);
        index.apply(new Change().delete(Setting.LOSS.key()));
        disk.deleteIndexAhead();
    }

    /** Writes the journal anew. */
    public void checkpoint() throws IOException {
        maintenance.run(() -> {
            Checkpoint.write(disk, projection, committer, maintenance);
            return true;
        });
    }

    public Disk disk() {
        return disk;
    }

    public Index index() {
        return index;
    }

    public PackCatalog packs() {
        return packs;
    }

    public Parity parity() {
        return parity;
    }

    public ObjectStore store() {
        return store;
    }

    public Committer committer() {
        return committer;
    }

    public Maintenance maintenance() {
        return maintenance;
    }

    /** Waits while too much is still to upload. */
    public void awaitUploads() throws IOException {
        if (mirror != null) {
            mirror.awaitRoom();
        }
    }

    /** Has the index deleted when the volume closes, so that the next open rebuilds it. */
    public void condemnIndex() {
        discardIndex.set(true);
    }

    public long memory() {
        return options.memory();
    }

    /**
     * Tells all maintenance to end, and refuses more, without waiting. Files can still be read and written. An owner
     * calls it as soon as it knows that it will close the volume.
     */
    public void endMaintenance() {
        if (maintenance.beginClosing()) {
            projection.cancelCompaction();
            if (mirror != null) {
                mirror.endJournalDownloads();
            }
        }
    }

    /** Makes everything durable, drafts that are still open included, and lets go of the volume even if that fails. */
    @Override
    public void close() throws IOException {
        if (!closed.getAndSet(true)) {
            endMaintenance();
            if (mirror != null) {
                mirror.stop();
            }
            maintenance.runLast(() -> {
                shutDown();
                return true;
            });
        }
    }

    private void shutDown() throws IOException {
        try {
            try {
                namespace.drafts().storeAll();
            } finally {
                admission.close();
                if (!isReadOnly()) {
                    committer.commit(true);
                }
                parity.close();
                parity.finishDue();
                if (!isReadOnly() && parity.isEnabled()) {
                    committer.commit(true);
                }
                flushIndex();
            }
            if (mirror != null && !discardIndex.get()) {
                mirror.finish();
            } else if (mirror != null && !isReadOnly() && !mirror.status().synced()) {
                throw new VarveException(
                        Reason.UNAVAILABLE, "the last changes are not in the bucket; run `varve remote sync`");
            }
        } finally {
            if (discardIndex.get()) {
                projection.discard();
            }
            release(owned);
        }
    }

    /** The journal has everything, so a failure here only makes the next open slower. */
    private void flushIndex() {
        try {
            projection.flush();
        } catch (IOException e) {
            LoggerFactory.getLogger(Engine.class).warn("the index will catch up at the next open: {}", e.getMessage());
        }
    }

    /** Hands changed settings to the parts that keep a copy of them. */
    private void configure(VolumeConfig config) throws IOException {
        disk.compressor().setLevel(config.level());
        store.configure(storeOptions(config));
        namespace.setPolicy(config.policy());
        parity.configure(config);
    }

    /** Mending changes no content, so a read-only replica may do it. A bucket is changed only by its writer. */
    private Parity.Rights parityRights() {
        boolean mends = options.access() != EngineOptions.Access.READ_ONLY
                && Files.isWritable(folder())
                && (mirror == null || !readOnly);
        boolean catchesUp = !readOnly && options.access() == EngineOptions.Access.READ_WRITE;
        return new Parity.Rights(mends, !readOnly, catchesUp, mirror != null, options.background());
    }

    private StoreOptions storeOptions(VolumeConfig config) {
        return new StoreOptions(
                config.alignment(),
                config.deviations(),
                config.level() != Compressor.NONE,
                config.get(ConfigKey.VERIFY_SHARED),
                space.packSize(),
                options.memory(),
                config.get(ConfigKey.GENERALIZED));
    }

    /** Applies rows of the writer's journal, among which may be its settings. */
    private void followRows(Action change) throws IOException {
        namespace.repair().replaceRows(change);
        settings.followJournal();
    }

    private <T extends AutoCloseable> T own(T resource) {
        owned.push(resource);
        return resource;
    }

    private static void release(Deque<AutoCloseable> owned) {
        while (!owned.isEmpty()) {
            try {
                owned.pop().close();
            } catch (Exception e) {
                // All that mattered was synced before; the rest must still be released.
                LoggerFactory.getLogger(Engine.class).warn("cannot release a resource: {}", e.toString());
            }
        }
    }
}
