package dev.varve.volume;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.At;
import dev.varve.control.Edit;
import dev.varve.control.FileHandle;
import dev.varve.control.HoldRequest;
import dev.varve.control.Query;
import dev.varve.control.RemoveRequest;
import dev.varve.control.Session;
import dev.varve.control.UserNames;
import dev.varve.namespace.path.VolumePath;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A Varve volume, open inside this application. One process owns a volume at a time, and serves the {@code varve}
 * commands and the applications that {@link #connect} to it. All methods work alike on both sides.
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
    final Session session;
    private final VolumeUris files;

    private Volume(Session session) {
        this.session = session;
        this.files = new VolumeUris(session);
    }

    /** Makes a volume with the default settings in a new or empty folder, and opens it. */
    public static Volume create(Path folder) throws IOException {
        return create(folder, VolumeOptions.defaults());
    }

    /** Makes a volume in a new or empty folder, and opens it. */
    public static Volume create(Path folder, VolumeSettings settings) throws IOException {
        return create(folder, VolumeOptions.defaults().withSettings(settings));
    }

    /** Makes a volume that is kept in a bucket, with its index and cache in a new or empty folder, and opens it. */
    public static Volume create(Path folder, VolumeSettings settings, BucketSettings bucket) throws IOException {
        return create(folder, VolumeOptions.defaults().withSettings(settings).withBucket(bucket));
    }

    public static Volume create(Path folder, VolumeOptions options) throws IOException {
        options.create(folder);
        return open(folder, options);
    }

    /** Opens a volume, recovering from a crash if there was one. {@link Reason#BUSY} if it is open or mounted. */
    public static Volume open(Path folder) throws IOException {
        return open(folder, VolumeOptions.defaults());
    }

    public static Volume open(Path folder, VolumeOptions options) throws IOException {
        return new Volume(options.open(folder));
    }

    /** Like {@link #open}, but every change, by a command too, is refused with {@link Reason#READ_ONLY}. */
    public static Volume openReadOnly(Path folder) throws IOException {
        return open(folder, VolumeOptions.defaults().withReadOnly(true));
    }

    /** Like {@link #open}, but it first makes the volume if the folder is empty or does not exist. */
    public static Volume openOrCreate(Path folder) throws IOException {
        return openOrCreate(folder, VolumeOptions.defaults());
    }

    public static Volume openOrCreate(Path folder, VolumeOptions options) throws IOException {
        options.createIfAbsent(folder);
        return open(folder, options);
    }

    /**
     * Uses a volume through the mount or application that owns it, and becomes the owner whenever there is none. If the
     * owner goes away, calls go on with the next; a change that was cut off fails with {@link Reason#DISCONNECTED}.
     */
    public static Volume connect(Path folder) throws IOException {
        return connect(folder, VolumeOptions.defaults());
    }

    public static Volume connect(Path folder, VolumeOptions options) throws IOException {
        return new Volume(options.connect(folder));
    }

    /** Like {@link #connect}, but it first makes the volume if need be. Several processes may call it at once. */
    public static Volume connectOrCreate(Path folder, VolumeOptions options) throws IOException {
        options.createIfAbsent(folder);
        return connect(folder, options);
    }

    /** Whether this object has the volume open itself. A connected one may come to, and then does until it is closed. */
    public boolean isOwner() {
        return session.isOwner();
    }

    /** The volume for {@link java.nio.file.Files} and whatever takes a {@link Path}. Closing either closes both. */
    public FileSystem fileSystem() {
        return files.fileSystem();
    }

    /** Stores all of a stream, which stays open, as a new, sealed file, with any missing folders. {@link Reason#EXISTS} if the path is taken. */
    public FileInfo put(String path, InputStream content) throws IOException {
        return put(path, content, PutOptions.defaults());
    }

    /** Stores a new file together with its attributes. */
    public FileInfo put(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return put(path, content, PutOptions.defaults().withAttributes(attributes));
    }

    /** Stores a new file together with its attributes, retention and hold. */
    public FileInfo put(String path, InputStream content, PutOptions options) throws IOException {
        return newOutputStream(path, options).put(content);
    }

    /** Like {@link #put}, but a file at the path gives way, with its attributes. {@link Reason#REFUSED} if it is locked. */
    public FileInfo replace(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return put(
                path, content, PutOptions.defaults().withAttributes(attributes).withReplace(true));
    }

    /** Begins a file that is stored when the stream is committed. It fails at once if a put would now. Close it. */
    public VolumeOutputStream newOutputStream(String path, PutOptions options) throws IOException {
        return VolumeOutputStream.open(session, requireNonNull(path), options);
    }

    /** Begins a file whose path is given when it is committed, such as one that is named after its content. */
    public VolumeOutputStream newOutputStream(PutOptions options) throws IOException {
        return VolumeOutputStream.open(session, null, options);
    }

    /** Begins puts that become durable together, when the batch is closed. */
    public PutBatch newBatch() throws IOException {
        return new PutBatch(session);
    }

    /**
     * Opens a file for reading. Every byte is verified: a read that meets damage fails with {@link Reason#DAMAGED}. The
     * channel is thread-safe, and outlives the file's deletion but not the volume's closing. Close it.
     */
    public SeekableByteChannel get(String path) throws IOException {
        return new ContentChannel(FileHandle.toRead(session, VolumePath.of(path), At.PRESENT));
    }

    /** {@link #get} as a stream. */
    public InputStream newInputStream(String path) throws IOException {
        return Channels.newInputStream(get(path));
    }

    /** Whether there is an entry at the path. There is none beneath a file. */
    public boolean exists(String path) throws IOException {
        return session.call(new Query.Exists(VolumePath.of(path)));
    }

    /** Describes an entry. {@link Reason#NOT_FOUND} if there is none. */
    public FileInfo stat(String path) throws IOException {
        return new FileInfo(session.call(new Query.Stat(VolumePath.of(path), At.PRESENT)));
    }

    /** A file's plain SHA-256, as {@code sha256sum} gives it. Unless it is known, the file is read, and it is then kept. */
    public String sha256(String path) throws IOException {
        return session.call(new Query.Sha256(VolumePath.of(path), At.PRESENT)).toString();
    }

    /**
     * A folder's entries in order of their names' bytes. They are fetched as the stream is consumed, so it may or may
     * not show changes made meanwhile, and a failure then is an {@link UncheckedIOException}. It needs no closing.
     */
    public Stream<FileInfo> list(String path) throws IOException {
        return Listing.of(session, VolumePath.of(path), At.PRESENT, VolumePath.of(path), false);
    }

    /** Like {@link #list}, with all that is beneath a folder straight after that folder. */
    public Stream<FileInfo> walk(String path) throws IOException {
        return walk(path, path);
    }

    /** Goes on with a walk after the last path that it gave, which need not exist any more. */
    public Stream<FileInfo> walk(String path, String after) throws IOException {
        return Listing.of(session, VolumePath.of(path), At.PRESENT, VolumePath.of(after), true);
    }

    /** Makes a folder and those above it, unless they exist. */
    public void createFolders(String path) throws IOException {
        session.call(new Edit.CreateFolders(VolumePath.of(path)));
    }

    /**
     * Moves an entry to a path whose folder exists. As with rename(2), a file there gives way to a file, and an empty
     * folder to a folder. {@link Reason#REFUSED} if either is locked, or anything beneath the entry is.
     */
    public void rename(String from, String to) throws IOException {
        session.call(new Edit.Rename(VolumePath.of(from), VolumePath.of(to), true));
    }

    /** Like {@link #rename}, but nothing gives way: {@link Reason#EXISTS} if the path is taken. */
    public void move(String from, String to) throws IOException {
        session.call(new Edit.Rename(VolumePath.of(from), VolumePath.of(to), false));
    }

    /**
     * Copies an entry and all beneath it, with attributes and times but without locks, and without copying data. It makes
     * the folders above the copy. {@link Reason#EXISTS} if the path is taken, unless both are folders: then all that is
     * missing there is copied, and an entry that differs stays and is reported.
     */
    public void copy(String from, String to) throws IOException {
        session.call(new Edit.CopyTree(VolumePath.of(from), VolumePath.of(to)));
    }

    /** Deletes a file or an empty folder. {@link Reason#REFUSED} if it is locked. A later {@link #gc()} frees its space. */
    public void delete(String path) throws IOException {
        session.call(new Edit.Delete(VolumePath.of(path)));
    }

    /** Deletes an entry and all beneath it, and returns how many. If some are locked, it deletes the rest and then fails. */
    public long deleteTree(String path) throws IOException {
        return session.call(new RemoveRequest(List.of(VolumePath.of(path)), true));
    }

    /** A copy of an entry's attributes. On a mount they are the extended attributes of the same names after {@code user.}. */
    public Map<String, byte[]> attributes(String path) throws IOException {
        return session.call(new Query.UserAttributes(VolumePath.of(path), At.PRESENT));
    }

    /** Adds or changes an attribute. {@link Reason#REFUSED} if the entry is locked, or the name starts with {@code varve.}. */
    public void setAttribute(String path, String name, byte[] value) throws IOException {
        session.call(new Edit.SetXattr(VolumePath.of(path), UserNames.of(name), requireNonNull(value)));
    }

    /** Removes an attribute. {@link Reason#NO_ATTRIBUTE} if there is none, {@link Reason#REFUSED} if the entry is locked. */
    public void removeAttribute(String path, String name) throws IOException {
        session.call(new Edit.SetXattr(VolumePath.of(path), UserNames.of(name), null));
    }

    /**
     * Locks an entry, and all that exists beneath it, until a time, which is rounded up to the second. Retention can
     * only be lengthened: {@link Reason#REFUSED} if the entry is retained for longer.
     */
    public void retain(String path, Instant until) throws IOException {
        session.call(new Edit.Retain(VolumePath.of(path), requireNonNull(until)));
    }

    /** Locks an entry, and all that exists beneath it, until the hold is released. */
    public void hold(String path) throws IOException {
        session.call(new HoldRequest(VolumePath.of(path), true));
    }

    /** Releases the legal holds on an entry and on all beneath it. Retention stays. */
    public void releaseHold(String path) throws IOException {
        session.call(new HoldRequest(VolumePath.of(path), false));
    }

    /**
     * Returns once the volume's bucket holds every change so far or, on a follower or a replica, once this folder does. Without it,
     * that happens in the background. A volume that has no bucket needs no sync, though it does no harm.
     */
    public void sync() throws IOException {
        session.call(new Query.Sync());
    }

    /** Makes or updates a replica beside other calls; a failure leaves its earlier state. {@link Reason#REFUSED} if the target is another volume, has diverged or is ahead. */
    public ReplicationResult replicate(ReplicaTarget target) throws IOException {
        return target.update(session);
    }

    /** Takes a replica that has been given up off {@link Statistics#replicaAges}. {@link Reason#NOT_FOUND} if it is not there. */
    public void forgetReplica(ReplicaTarget target) throws IOException {
        target.forget(session);
    }

    /** Makes a replica, which must not be open, a writable volume. */
    public static void promote(ReplicaTarget replica) throws IOException {
        replica.promote();
    }

    /** Whether this folder is a replica, which refuses every change with {@link Reason#READ_ONLY}. */
    public boolean isReplica() {
        return ReplicaTarget.isReplica(session);
    }

    /** The editable settings by key, as {@code varve set} shows them. */
    public Map<String, String> settings() throws IOException {
        return VolumeSettings.of(session);
    }

    /**
     * Changes a setting as {@code varve set} does, and notes that in the audit log. Stored files keep the protection
     * that they have. {@link Reason#INVALID} for a key that cannot be set, or a value that makes no sense.
     *
     * @return true if the value is in effect, and false if it applies from the next opening, as a bucket's settings do
     */
    public boolean set(String key, String value) throws IOException {
        return VolumeSettings.set(session, key, value);
    }

    /** The earlier states of a volume that keeps versions; see {@link VolumeSettings#withVersions}. */
    public VolumeHistory history() {
        return new VolumeHistory(session);
    }

    /** The totals that {@code varve stats} shows. */
    public Statistics stats() throws IOException {
        return Statistics.of(session);
    }

    /**
     * Reads and verifies everything, and changes nothing. The listener hears of damage as it is found, on this thread.
     * Other calls go on meanwhile, but only one check, repair or collection runs at a time.
     */
    public CheckResult check(Consumer<? super Damage> listener) throws IOException {
        return Checks.check(session, Checks.EVERYTHING, listener);
    }

    /**
     * Verifies the packs that were verified longest ago, and stops when the time is up; the next call goes on from there.
     * It always makes some progress. If it finds damage, it names the affected files as far as the time allows.
     */
    public CheckResult check(Duration time, Consumer<? super Damage> listener) throws IOException {
        return Checks.check(session, Checks.scope(time), listener);
    }

    /** Verifies only these files and folders, from the disk. {@link Reason#NOT_FOUND} if one does not exist. */
    public CheckResult check(Collection<String> paths, Consumer<? super Damage> listener) throws IOException {
        return Checks.check(session, Checks.scope(paths), listener);
    }

    /** Checks, mends packs from their parity and writes the parity that is missing. Then it withdraws other damaged data, so that storing a good copy under any name heals it, and mends the journal. */
    public CheckResult repair(Consumer<? super Damage> listener) throws IOException {
        return Checks.repair(session, Checks.EVERYTHING, listener);
    }

    /** Like {@link #repair(Consumer)}, and heals from a replica of this volume or, on a replica, from its volume. */
    public CheckResult repair(ReplicaTarget from, Consumer<? super Damage> listener) throws IOException {
        return from.repair(session, listener);
    }

    /** Like {@link #check(Duration, Consumer)}, and then withdraws the damaged data that it has found. */
    public CheckResult repair(Duration time, Consumer<? super Damage> listener) throws IOException {
        return Checks.repair(session, Checks.scope(time), listener);
    }

    /** Like {@link #check(Collection, Consumer)}, and then withdraws the damaged data that it has found. */
    public CheckResult repair(Collection<String> paths, Consumer<? super Damage> listener) throws IOException {
        return Checks.repair(session, Checks.scope(paths), listener);
    }

    /**
     * Frees the space that no file needs, which by default also happens in the background. Other calls go on
     * meanwhile. If data that a file needs is damaged, it keeps whatever a repair could use, and warns. {@link
     * Reason#DAMAGED}, with nothing deleted, if journal records are lost.
     */
    public GcResult gc() throws IOException {
        return GcResult.run(session);
    }

    /** Like {@link #gc()}, and rewrites the packs of at least that age at {@code zstd:1} to {@code zstd:22}, once. */
    public GcResult gc(String recompress, Duration olderThan) throws IOException {
        return GcResult.recompress(session, recompress, olderThan);
    }

    /**
     * Lets go of the volume, even if the owner fails to upload what a bucket lacks. Calls that are under way, and all
     * later ones, fail with {@link Reason#CLOSED}; closing again does nothing.
     */
    @Override
    public void close() throws IOException {
        session.close();
    }
}
