package dev.varve.engine;

import dev.varve.VarveException.Reason;
import dev.varve.commit.Checkpoint;
import dev.varve.commit.Committer;
import dev.varve.commit.JournalFollower;
import dev.varve.commit.Loss;
import dev.varve.commit.Maintenance;
import dev.varve.commit.Mends;
import dev.varve.commit.PackCatalog;
import dev.varve.commit.Recovery;
import dev.varve.dedup.ObjectStore;
import dev.varve.folder.ConfigRestorer;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.folder.FreeSpace;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.journal.JournalWriter;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.LocalVolume;
import dev.varve.mirror.Replica;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.draft.Spools;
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
import dev.varve.storage.Work;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** An open volume. It owns the volume's lock, threads and native resources until it is closed. Thread-safe. */
public final class Engine implements Closeable {
    /** Metadata is small and stored three times, so it gets a little more effort than data. */
    private static final int JOURNAL_LEVEL = 5;

    private final Resources owned;
    private final EngineOptions options;
    private final boolean readOnly;
    private final Settings settings;
    private final Disk disk;
    private final Role role;
    private final Replicas replicas;
    private final Mends mends;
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

    private Engine(Path folder, VolumeConfig inFile, EngineOptions options, boolean rebuild, Resources owned)
            throws IOException {
        this.owned = owned;
        this.options = options;
        Storage local = options.storage().apply(folder);
        role = Role.open(folder, inFile, local, owned);
        BucketMirror mirror = role.mirror();
        Envelopes envelopes = role.envelopes(folder, inFile, local, options);
        replicas = new Replicas(folder);
        boolean follows = role.refusal() != null;
        readOnly = follows || options.access() == EngineOptions.Access.READ_ONLY;
        Compressor compressor = owned.add(new Compressor(inFile.level()));
        ParityFiles parityFiles = new ParityFiles(envelopes, inFile.has(Feature.PARITY));
        disk = new Disk(
                folder,
                inFile.id(),
                envelopes.storage(),
                compressor,
                new Packs(envelopes, compressor, parityFiles),
                role::counts);
        space = new FreeSpace(folder, role.largestPack());
        if (Files.isWritable(folder)) {
            space.makeRoom();
        }
        Recovery recovery = owned.add(role.recovery(disk, options.memory() / 8));
        projection = owned.add(
                recovery.openIndex(options.access() == EngineOptions.Access.READ_WRITE, rebuild || role.needsIndex()));
        index = new Index(projection);
        VolumeConfig config = Settings.trusted(folder, inFile, index, options);
        compressor.setLevel(config.level());
        admission = new AdmissionControl(index, space, role, isReadOnly(), options.memory());
        store = owned.add(new ObjectStore(index, disk.packs(), options.store(config, space.packSize()), admission));
        VolumeClock clock = new VolumeClock(options.time(), index.get(Setting.CLOCK.key()), config.policy());
        JournalWriter journal = owned.add(recovery.newWriter(projection, owned.add(new Compressor(JOURNAL_LEVEL))));
        committer = new Committer(disk, index, store, journal, clock, space, readOnly);
        mends = new Mends(disk, index, store);
        packs = new PackCatalog(index, disk.packs(), committer);
        parity = owned.add(
                new Parity(parityFiles, index, packs, committer, space, role.parityRights(folder, options, readOnly)));
        maintenance = new Maintenance(admission);
        namespace = new Namespace(
                index,
                store,
                admission,
                clock,
                config.policy(),
                new Spools(folder, config.has(Feature.ENCRYPT)),
                options.memory());
        settings = new Settings(folder, config, index, admission, namespace, mirror, this::configure);
        namespace.repair().ensureRoot();
        namespace.repair().removeUnfinished();
        if (follows) {
            settings.followJournal(role.replica() != null);
        } else {
            settings.adoptEdits(readOnly);
        }
        if (!isReadOnly()) {
            namespace.versions().followPolicy();
            recovery.skipUsedNumbers(index);
            recovery.restoreSecondCopy(committer);
            mends.adopt(committer);
            Keys.saveSpare(disk);
        }
        loadMends();
        JournalFollower follower =
                new JournalFollower(disk, projection, committer, maintenance, this::followRows, options.memory() / 16);
        role.start(new LocalVolume(disk, index, packs, committer, follower, parity, clock, readOnly), options);
        parity.configure(config());
        admission.start(committer, clock, options.background());
    }

    /** Makes a volume in a folder that is empty or does not exist. */
    public static void create(Path folder, VolumeConfig config, EngineOptions options) throws IOException {
        VolumeFolder.checkVacant(folder);
        NativeLibraries.load();
        VolumeFolder.create(folder, config, options.storage(), Keys.create(folder, config, options));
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
            ConfigRestorer.restoreIfUnusable(folder, options.storage(), options.keys());
        }
        Keys.fetch(folder, VolumeFolder.read(folder), options);
        Resources owned = new Resources();
        try {
            VolumeLock lock = owned.add(new VolumeLock(folder));
            Compressor.loadLibrary();
            // Until the lock was taken, its last owner could still change the settings.
            return new Engine(lock.folder(), VolumeFolder.read(folder), options, rebuild, owned);
        } catch (IOException | RuntimeException | Error e) {
            owned.release();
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
        return role.mirror();
    }

    /** Null unless this folder is a replica. */
    public @Nullable Replica replica() {
        return role.replica();
    }

    /** The replicas that have been made from this folder. */
    public Replicas replicas() {
        return replicas;
    }

    /** Runs a repair as maintenance. A replica allows that too, and keeps the changes beside its journal. */
    public <T> T repair(Work<T> work) throws IOException {
        return replica() != null && role.mayMend(folder(), options)
                ? mends.keep(maintenance, work)
                : maintenance.run(work);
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
        Loss.accept(index);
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
        role.awaitRoom();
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
            // Otherwise closing lets the index finish its own compactions, or short commands would only ever cancel
            // them.
            if (maintenance.isRunning()) {
                projection.cancelCompaction();
            }
            role.endMaintenance();
        }
    }

    /** Makes everything durable, drafts that are still open included, and lets go of the volume even if that fails. */
    @Override
    public void close() throws IOException {
        if (!closed.getAndSet(true)) {
            endMaintenance();
            role.stop();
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
                KnownDamage.keepSeen(this);
            }
            role.finish(readOnly, discardIndex.get());
        } finally {
            if (discardIndex.get()) {
                projection.discard();
            }
            owned.release();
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
        store.configure(options.store(config, space.packSize()));
        namespace.setPolicy(config.policy(), !isReadOnly());
        parity.configure(config);
    }

    /** Applies rows of the writer's journal, among which may be its settings. */
    private void followRows(Action change) throws IOException {
        namespace.repair().replaceRows(change);
        settings.followJournal(role.replica() != null);
        loadMends();
    }

    private void loadMends() throws IOException {
        if (replica() != null) {
            mends.load();
        }
    }
}
