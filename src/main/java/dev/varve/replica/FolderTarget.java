package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Remotes;
import dev.varve.folder.Feature;
import dev.varve.folder.OuterVolume;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.index.Projection;
import dev.varve.journal.JournalFile;
import dev.varve.keys.KeySource;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.RemoteSettings;
import dev.varve.mirror.ReplicaFiles;
import dev.varve.mirror.ReplicaState;
import dev.varve.storage.Bucket;
import dev.varve.storage.Failures;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A target in a folder of this host. A file gets its name only once it is whole and durable, so whatever has a name need
 * not be sent again. Files that the state does not name are ignored by whoever opens the replica.
 */
final class FolderTarget implements Target {
    private static final String PART = ".part";

    /** How much may be written and not yet synced. */
    private static final long UNSYNCED = 256 << 20;

    private final Path folder;
    private final Storage storage;
    private final KeySource keys;
    private final Background background = new Background();
    private final List<Part> parts = new ArrayList<>();
    private @Nullable Incoming incoming;
    private @Nullable VolumeLock lock;
    private @Nullable Bucket bucket;
    private long partsMade;

    /** A file that has no proper name yet. */
    private record Part(String name, Storage.Appender file) {}

    /** Only a promotion needs a key. */
    FolderTarget(Path folder, Storage storage, KeySource keys) {
        this.keys = keys;
        this.folder = folder;
        this.storage = storage;
    }

    @Override
    public void lock() throws IOException {
        Kind kind = kind();
        if (kind == Kind.VOLUME) {
            return;
        }
        if (OuterVolume.locksFiles(folder)) {
            throw new VarveException(
                    Reason.INVALID, VolumeFolder.shown(folder) + OuterVolume.LOCKING + "; choose another folder");
        }
        if (kind == Kind.EMPTY) {
            makeFolder();
        }
        lock = ReplicaFiles.lock(folder);
        deleteParts();
    }

    @Override
    public Contents inspect() throws IOException {
        background.awaitAll();
        Kind kind = kind();
        // The state comes first: every file that it names was there before it.
        ReplicaState state = kind == Kind.REPLICA ? ReplicaFiles.state(folder) : null;
        ReplicaState pending = kind == Kind.REPLICA ? ReplicaFiles.read(folder, ReplicaFiles.PENDING) : null;
        if (kind == Kind.VOLUME && bucket == null && BucketMirror.isSetUp(folder)) {
            bucket = RemoteSettings.read(folder).connect();
        }
        NavigableMap<String, Long> files = bucket == null ? new TreeMap<>() : BucketTarget.list(bucket);
        files.keySet().removeIf(name -> JournalFile.named(name) != null);
        for (String inside : kind == Kind.EMPTY ? List.<String>of() : FileNames.FOLDERS) {
            for (String name : storage.list(inside)) {
                try {
                    if (FileNames.isValid(name)) {
                        files.put(name, storage.size(name));
                    }
                } catch (NoSuchFileException ignored) {
                    // The process that has the folder open has deleted it.
                }
            }
        }
        ReplicaState known = state == null ? pending : state;
        UUID id = known != null ? known.head().id() : kind == Kind.EMPTY ? null : VolumeFolder.idInJournal(storage);
        return new Contents(kind, id, state == null ? null : state.head(), state, pending, files);
    }

    @Override
    public byte[] read(String name, long position, int length) throws IOException {
        byte[] bytes = new byte[length];
        try {
            return Arrays.copyOf(bytes, storage.read(FileNames.checked(name), position, bytes, 0, length));
        } catch (NoSuchFileException e) {
            if (bucket == null) {
                throw e;
            }
            return bucket.read(name, position, length);
        }
    }

    @Override
    public void begin(List<String> leftOver, ReplicaState pending, byte[] config) throws IOException {
        checkLocked();
        for (String name : leftOver) {
            storage.delete(FileNames.checked(name));
        }
        put(List.of(ReplicaFiles.PENDING), pending.encode());
        // Its feature keeps every release from writing here, and it precedes the first journal file.
        Path file = folder.resolve("config");
        if (!Files.isRegularFile(file)
                || Files.size(file) != config.length
                || !Arrays.equals(Files.readAllBytes(file), config)) {
            put(List.of("./config"), config);
        }
    }

    @Override
    public void create(List<String> names, long length) throws IOException {
        checkLocked();
        abandon();
        background.makeRoom(UNSYNCED);
        incoming = new Incoming(names, length);
        while (parts.size() < names.size()) {
            parts.add(newPart());
        }
    }

    @Override
    public void append(byte[] bytes) throws IOException {
        current().add(bytes);
        try {
            for (Part part : parts) {
                part.file().append(bytes);
            }
        } catch (IOException e) {
            // The sender may be many calls ahead, and its checksum would still agree.
            abandon();
            throw e;
        }
    }

    @Override
    public void finish(int checksum) throws IOException {
        Incoming file = current();
        file.verify(checksum);
        for (String name : file.names()) {
            Part part = parts.remove(0);
            background.start(part.file().length(), () -> keep(part, name));
        }
        incoming = null;
    }

    @Override
    public void commit(ReplicaState state) throws IOException {
        checkLocked();
        background.awaitAll();
        // A run that was killed may have named files, or made folders, without syncing that.
        for (String inside : FileNames.FOLDERS) {
            if (Files.isDirectory(folder.resolve(inside))) {
                LocalStorage.force(folder.resolve(inside));
            }
        }
        LocalStorage.force(folder);
        put(ReplicaFiles.STATE, state.encode());
        storage.delete(ReplicaFiles.PENDING);
    }

    /** A process that has the replica open deletes the files itself, once it has moved on to the new state. */
    @Override
    public long prune(List<String> obsolete, boolean restored) throws IOException {
        checkLocked();
        if (obsolete.isEmpty() && !restored) {
            return 0;
        }
        try (VolumeLock alone = Failures.unless(Reason.BUSY, () -> new VolumeLock(folder))) {
            if (alone == null) {
                return 0;
            }
            // An index can catch up only while the packs that it must forget are there. The next opening builds one.
            storage.delete(ReplicaFiles.INDEX);
            Projection.destroy(folder.resolve("index"));
            for (String name : obsolete) {
                storage.delete(FileNames.checked(name));
            }
            return obsolete.size();
        }
    }

    @Override
    public void promote() throws IOException {
        EngineOptions usual = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        Remotes.promote(
                folder,
                new EngineOptions(usual.access(), usual.memory(), false, usual.time(), unused -> storage, keys));
    }

    @Override
    public void close() throws IOException {
        background.close();
        try (VolumeLock held = lock;
                Bucket used = bucket) {
            abandon();
            if (held != null) {
                deleteParts();
            }
        }
    }

    private Kind kind() throws IOException {
        if (ReplicaFiles.areIn(folder)) {
            return Kind.REPLICA;
        }
        if (Files.isDirectory(folder.resolve("journal"))) {
            VolumeConfig config = Failures.unless(Reason.INVALID, () -> VolumeFolder.read(folder));
            return config != null && config.has(Feature.REPLICA) ? Kind.REPLICA : Kind.VOLUME;
        }
        if (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
            return Kind.EMPTY;
        }
        if (!Files.isDirectory(folder)) {
            throw new VarveException(Reason.NOT_A_FOLDER, VolumeFolder.shown(folder) + " is not a folder");
        }
        if (holdsOnly(folder, "lost\\+found|" + ReplicaFiles.FOLDER)
                && holdsOnly(folder.resolve(ReplicaFiles.FOLDER), "lock|[0-9]+\\" + PART)) {
            return Kind.EMPTY;
        }
        throw new VarveException(
                Reason.EXISTS,
                VolumeFolder.shown(folder) + " is not empty, and holds no copy of a volume; choose another folder");
    }

    private static boolean holdsOnly(Path path, String pattern) throws IOException {
        try (Stream<Path> entries = Files.list(path)) {
            return entries.allMatch(entry -> String.valueOf(entry.getFileName()).matches(pattern));
        } catch (NoSuchFileException e) {
            return true;
        }
    }

    private void makeFolder() throws IOException {
        Files.createDirectories(folder);
        try {
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        } catch (FileSystemException ignored) {
            // A network share may fix the modes when it is mounted.
        }
        VolumeFolder.forceAbove(folder.toRealPath());
    }

    private void checkLocked() throws VarveException {
        if (lock == null) {
            throw TargetProtocol.violation();
        }
    }

    private Incoming current() throws VarveException {
        if (incoming == null || parts.size() != incoming.names().size()) {
            throw TargetProtocol.violation();
        }
        return incoming;
    }

    private Part newPart() throws IOException {
        String name = ReplicaFiles.FOLDER + "/" + partsMade++ + PART;
        return new Part(name, storage.create(name));
    }

    /** It writes all copies before it names the first, so that a full disk stops it before it has changed anything. */
    private void put(List<String> names, byte[] bytes) throws IOException {
        abandon();
        while (parts.size() < names.size()) {
            parts.add(newPart());
            parts.get(parts.size() - 1).file().append(bytes);
        }
        for (String name : names) {
            keep(parts.remove(0), name);
        }
    }

    private void keep(Part part, String name) throws IOException {
        try (Storage.Appender file = part.file()) {
            file.sync();
        } catch (IOException e) {
            // A network share may find out only now that it is full.
            throw LocalStorage.explain(e, folder);
        }
        storage.rename(part.name(), name);
    }

    private void abandon() throws IOException {
        incoming = null;
        while (!parts.isEmpty()) {
            parts.remove(0).file().close();
        }
    }

    private void deleteParts() throws IOException {
        for (String name : storage.list(ReplicaFiles.FOLDER)) {
            if (name.endsWith(PART)) {
                storage.delete(name);
            }
        }
    }
}
