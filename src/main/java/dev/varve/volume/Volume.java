package dev.varve.volume;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Capacity;
import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.engine.Companion;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.EngineOptions.Access;
import dev.varve.engine.Remotes;
import dev.varve.gc.AutoCollector;
import dev.varve.gc.Collector;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.Replica;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.replica.Target;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * A Varve volume, open inside this application. One process owns a volume at a time; while this one does, {@code
 * varve} commands reach the volume through it.
 *
 * <p><b>Paths</b> are absolute, with {@code /} between names and no {@code ..}, and are stored as UTF-8. Symbolic links
 * are never followed, and permissions are not checked.
 *
 * <p><b>Threads.</b> All methods are thread-safe, and an interrupt never harms the volume. It ends a call only while
 * that waits for a bucket.
 *
 * <p><b>Durability.</b> A change survives a power cut once its method has returned; for a volume in a bucket, see
 * {@link #sync}. Each entry changes wholly or not at all. A call that changes several, by making folders or by locking
 * a tree, may have changed some when it fails, and the same call again finishes the work.
 *
 * <p><b>Failures</b> that Varve can name are {@link VarveException}s; any other {@link IOException} is the host's, or
 * that of the caller's own stream.
 */
public final class Volume implements Closeable {
    private final Engine engine;
    private final Namespace namespace;
    private final Caller caller;
    private final Documents documents;
    private final List<Closeable> companions = new ArrayList<>();

    private Volume(Engine engine, Caller caller) {
        this.engine = engine;
        this.namespace = engine.namespace();
        this.caller = caller;
        this.documents = new Documents(namespace, caller);
    }

    /** Makes a volume with the default settings in a new or empty folder, and opens it. */
    public static Volume create(Path folder) throws IOException {
        return create(folder, VolumeSettings.defaults());
    }

    /** Makes a volume in a new or empty folder, and opens it. */
    public static Volume create(Path folder, VolumeSettings settings) throws IOException {
        Engine.create(folder, settings.newConfig(), EngineOptions.of(Access.READ_WRITE));
        return open(folder);
    }

    /** Makes a volume that is kept in a bucket, with its index and cache in a new or empty folder, and opens it. */
    public static Volume create(Path folder, VolumeSettings settings, BucketSettings bucket) throws IOException {
        Remotes.create(folder, settings.newConfig(), bucket.toRemote(), EngineOptions.of(Access.READ_WRITE));
        return open(folder);
    }

    /** Opens a volume, recovering from a crash if there was one. {@link Reason#BUSY} if it is open or mounted. */
    public static Volume open(Path folder) throws IOException {
        return open(folder, Access.READ_WRITE);
    }

    /** Like {@link #open}, but every change, by a command too, is refused with {@link Reason#READ_ONLY}. */
    public static Volume openReadOnly(Path folder) throws IOException {
        return open(folder, Access.READ_ONLY);
    }

    /**
     * Stores a stream as a new, sealed file, making its folders if need be. The stream is read to its end, and not
     * closed. {@link Reason#EXISTS} if the path is taken.
     */
    public FileInfo put(String path, InputStream content) throws IOException {
        return put(path, content, Map.of());
    }

    /** Stores a new file together with its attributes. */
    public FileInfo put(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return documents.store(parse(path), content, attributes, false);
    }

    /** Like {@link #put}, but a file at the path gives way, with its attributes. {@link Reason#REFUSED} if it is locked. */
    public FileInfo replace(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return documents.store(parse(path), content, attributes, true);
    }

    /**
     * Opens a file for reading. Every byte is verified: a read that meets damage fails with {@link Reason#DAMAGED}. The
     * channel is thread-safe, and outlives the file's deletion but not the volume's closing. Close it.
     */
    public SeekableByteChannel get(String path) throws IOException {
        return ContentChannel.open(namespace, lookup(path));
    }

    /** {@link #get} as a stream. */
    public InputStream newInputStream(String path) throws IOException {
        return Channels.newInputStream(get(path));
    }

    /** Whether there is an entry at the path. There is none beneath a file. */
    public boolean exists(String path) throws IOException {
        try {
            return namespace.find(parse(path)) != null;
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_A_FOLDER) {
                throw e;
            }
            return false;
        }
    }

    /** Describes an entry. {@link Reason#NOT_FOUND} if there is none. */
    public FileInfo stat(String path) throws IOException {
        return FileInfo.of(namespace, lookup(path));
    }

    /**
     * A folder's entries in order of their names' bytes. They are fetched as the stream is consumed, so it may or may
     * not show changes made meanwhile, and a failure then is an {@link UncheckedIOException}. It needs no closing.
     */
    public Stream<FileInfo> list(String path) throws IOException {
        return StreamSupport.stream(new Listing(namespace, lookup(path)), false);
    }

    /** Makes a folder and those above it, unless they exist. */
    public void createFolders(String path) throws IOException {
        namespace.names().createFolders(parse(path), caller);
        namespace.sync();
    }

    /**
     * Moves an entry to a path whose folder exists. As with rename(2), a file there gives way to a file, and an empty
     * folder to a folder. {@link Reason#REFUSED} if either is locked, or anything beneath the entry is.
     */
    public void rename(String from, String to) throws IOException {
        namespace.names().rename(parse(from), parse(to), caller);
        namespace.sync();
    }

    /** Deletes a file or an empty folder. {@link Reason#REFUSED} if it is locked. A later {@link #gc} frees its space. */
    public void delete(String path) throws IOException {
        Node node = lookup(path);
        namespace.names().delete(node.path(), node.type() == FileType.FOLDER, caller);
        namespace.sync();
    }

    /** A copy of an entry's attributes. On a mount they are the extended attributes of the same names after {@code user.}. */
    public Map<String, byte[]> attributes(String path) throws IOException {
        return documents.attributes(lookup(path));
    }

    /** Adds or changes an attribute. {@link Reason#REFUSED} if the entry is locked, or the name starts with {@code varve.}. */
    public void setAttribute(String path, String name, byte[] value) throws IOException {
        namespace
                .attributes()
                .setXattr(lookup(path), Documents.attributeName(name), requireNonNull(value), Attributes.Expect.ANY);
        namespace.sync();
    }

    /** Removes an attribute. {@link Reason#NO_ATTRIBUTE} if there is none, {@link Reason#REFUSED} if the entry is locked. */
    public void removeAttribute(String path, String name) throws IOException {
        namespace.attributes().setXattr(lookup(path), Documents.attributeName(name), null, Attributes.Expect.PRESENT);
        namespace.sync();
    }

    /**
     * Locks an entry, and all that exists beneath it, until a time, which is rounded up to the second. Retention can
     * only be lengthened: {@link Reason#REFUSED} if the entry is retained for longer.
     */
    public void retain(String path, Instant until) throws IOException {
        namespace.retention().retain(parse(path), until, caller);
        namespace.sync();
    }

    /** Locks an entry, and all that exists beneath it, until the hold is released. */
    public void hold(String path) throws IOException {
        namespace.retention().hold(parse(path), true, caller);
        namespace.sync();
    }

    /** Releases the legal holds on an entry and on all beneath it. Retention stays. */
    public void releaseHold(String path) throws IOException {
        namespace.retention().hold(parse(path), false, caller);
        namespace.sync();
    }

    /**
     * Returns once the volume's bucket holds every change so far or, on a follower or a replica, once this folder does. Without it,
     * that happens in the background. A volume that has no bucket needs no sync, though it does no harm.
     */
    public void sync() throws IOException {
        namespace.sync();
        BucketMirror mirror = engine.mirror();
        if (mirror != null) {
            mirror.sync();
        }
        Replica replica = engine.replica();
        if (replica != null) {
            replica.catchUp();
        }
    }

    /**
     * Makes or updates a replica, while other calls go on. After a failure the replica holds its earlier state. {@link
     * Reason#REFUSED} if the target is another volume, has diverged or is ahead.
     */
    public ReplicationResult replicate(ReplicaTarget target) throws IOException {
        return target.update(engine);
    }

    /** Takes a replica that has been given up off {@link Statistics#replicaAges}. {@link Reason#NOT_FOUND} if it is not there. */
    public void forgetReplica(ReplicaTarget target) throws IOException {
        engine.maintenance().checkNotClosing();
        engine.replicas().forget(target.address().name(), target.address().endpoint());
    }

    /** Makes a replica, which must not be open, a writable volume. */
    public static void promote(ReplicaTarget replica) throws IOException {
        try (Target target = replica.address().open()) {
            target.promote();
        }
    }

    /** Whether this folder is a replica, which refuses every change with {@link Reason#READ_ONLY}. */
    public boolean isReplica() {
        return engine.replica() != null;
    }

    /** The editable settings by key, as {@code varve set} shows them. */
    public Map<String, String> settings() throws IOException {
        engine.maintenance().checkNotClosing();
        return Collections.unmodifiableMap(engine.settings().all());
    }

    /**
     * Changes a setting as {@code varve set} does, and notes that in the audit log. Stored files keep the protection
     * that they have. {@link Reason#INVALID} for a key that cannot be set, or a value that makes no sense.
     *
     * @return true if the value is in effect, and false if it applies from the next opening, as a bucket's settings do
     */
    public boolean set(String key, String value) throws IOException {
        engine.maintenance().checkNotClosing();
        return engine.settings().set(key, value, caller).inEffect();
    }

    /** The earlier states of a volume that keeps versions; see {@link VolumeSettings#withVersions}. */
    public VolumeHistory history() {
        return new VolumeHistory(engine, documents, caller);
    }

    /** The totals that {@code varve stats} shows. */
    public Statistics stats() throws IOException {
        engine.maintenance().checkNotClosing();
        return new Statistics(new Capacity(engine, (done, total) -> {}).stats());
    }

    /**
     * Reads and verifies everything, and changes nothing. The listener hears of damage as it is found, on this thread.
     * Other calls go on meanwhile, but only one check, repair or collection runs at a time.
     */
    public CheckResult check(Consumer<? super Damage> listener) throws IOException {
        return check(new Scope.Everything(), Checker.Mode.REPORT, listener);
    }

    /**
     * Verifies the packs that were verified longest ago, and stops when the time is up; the next call goes on from there.
     * It always makes some progress. If it finds damage, it names the affected files as far as the time allows.
     */
    public CheckResult check(Duration time, Consumer<? super Damage> listener) throws IOException {
        return check(Scopes.of(time), Checker.Mode.REPORT, listener);
    }

    /** Verifies only these files and folders, from the disk. {@link Reason#NOT_FOUND} if one does not exist. */
    public CheckResult check(Collection<String> paths, Consumer<? super Damage> listener) throws IOException {
        return check(Scopes.of(paths), Checker.Mode.REPORT, listener);
    }

    /** Checks, mends packs from their parity and writes the parity that is missing. Then it withdraws other damaged data, so that storing a good copy under any name heals it, and mends the journal. */
    public CheckResult repair(Consumer<? super Damage> listener) throws IOException {
        return check(new Scope.Everything(), Checker.Mode.REPAIR, listener);
    }

    /** Like {@link #repair(Consumer)}, and heals from a replica of this volume or, on a replica, from its volume. */
    public CheckResult repair(ReplicaTarget from, Consumer<? super Damage> listener) throws IOException {
        return from.repair(engine, caller, listener);
    }

    /** Like {@link #check(Duration, Consumer)}, and then withdraws the damaged data that it has found. */
    public CheckResult repair(Duration time, Consumer<? super Damage> listener) throws IOException {
        return check(Scopes.of(time), Checker.Mode.REPAIR, listener);
    }

    /** Like {@link #check(Collection, Consumer)}, and then withdraws the damaged data that it has found. */
    public CheckResult repair(Collection<String> paths, Consumer<? super Damage> listener) throws IOException {
        return check(Scopes.of(paths), Checker.Mode.REPAIR, listener);
    }

    /**
     * Frees the space that no file needs, which by default also happens in the background. Other calls go on
     * meanwhile. If data that a file needs is damaged, it keeps whatever a repair could use, and warns. {@link
     * Reason#DAMAGED}, with nothing deleted, if journal records are lost.
     */
    public GcResult gc() throws IOException {
        return new GcResult(Collector.run(engine, false, Collector.THOROUGH, phase -> {}));
    }

    /**
     * Uploads what a bucket lacks, and lets go of the volume even if that fails. Calls that are under way, and all
     * later ones, fail with {@link Reason#CLOSED}; closing again does nothing.
     */
    @Override
    public synchronized void close() throws IOException {
        try (engine) {
            engine.endMaintenance();
            while (!companions.isEmpty()) {
                companions.remove(0).close();
            }
        }
    }

    private static Volume open(Path folder, Access access) throws IOException {
        Caller caller = Caller.self();
        Volume volume = new Volume(Engine.open(folder, EngineOptions.of(access)), caller);
        boolean started = false;
        try {
            for (Companion companion : ServiceLoader.load(Companion.class, Volume.class.getClassLoader())) {
                volume.companions.add(companion.start(volume.engine));
            }
            volume.companions.add(AutoCollector.start(volume.engine));
            started = true;
            return volume;
        } finally {
            if (!started) {
                volume.close();
            }
        }
    }

    private CheckResult check(Scope scope, Checker.Mode mode, Consumer<? super Damage> listener) throws IOException {
        requireNonNull(listener);
        return new CheckResult(
                Checker.run(engine, scope, mode, caller, finding -> listener.accept(new Damage(finding))));
    }

    private Node lookup(String path) throws IOException {
        return namespace.lookup(parse(path));
    }

    private VolumePath parse(String path) throws VarveException {
        engine.maintenance().checkNotClosing();
        return VolumePath.of(path);
    }
}
