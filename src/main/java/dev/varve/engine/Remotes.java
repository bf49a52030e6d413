package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.journal.JournalFile;
import dev.varve.keys.KeySource;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.BucketSetup;
import dev.varve.mirror.BucketSetup.Mode;
import dev.varve.mirror.RemoteSettings;
import dev.varve.mirror.Replica;
import dev.varve.mirror.ReplicaFiles;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Gives volumes a remote, makes folders for volumes that are in one, and passes the role of writer on. */
public final class Remotes {
    private Remotes() {}

    /** Makes a volume and gives it a remote. If the bucket cannot be used, no folder is made. */
    public static void create(Path folder, VolumeConfig config, RemoteSettings settings, EngineOptions options)
            throws IOException {
        VolumeFolder.checkVacant(folder);
        NativeLibraries.load();
        if (config.has(Feature.ENCRYPT)) {
            options.keys().secret(KeySource.Purpose.CHOOSE, VolumeFolder.shown(folder));
        }
        BucketSetup.claim(
                folder, config.id(), 1, settings, () -> Engine.create(folder, config.sharingByPresence(), options));
        sync(folder, options);
    }

    /** Gives a remote to a volume that is not in use, and uploads it. If that is cut short, any sync goes on with it. */
    public static void add(Path folder, RemoteSettings settings, EngineOptions options) throws IOException {
        VolumeFolder.read(folder);
        if (BucketMirror.isSetUp(folder)) {
            throw new VarveException(Reason.EXISTS, VolumeFolder.shown(folder) + " has a remote already");
        }
        try (Engine engine = Engine.open(folder, options)) {
            Replica replica = engine.replica();
            if (replica != null) {
                throw replica.refusal();
            }
            List<JournalFile> journal = engine.disk().journalFiles();
            BucketSetup.claim(
                    folder,
                    engine.config().id(),
                    journal.get(journal.size() - 1).epoch(),
                    settings,
                    () -> engine.settings().set(ConfigKey.VERIFY_SHARED.name(), "presence", Caller.self()));
        }
        sync(folder, options);
    }

    /**
     * Makes a folder for the volume in a bucket, from its journal and its packs' tables, and returns what it has become.
     * A replica is only followed, unless it is taken over.
     */
    public static Mode attach(Path folder, RemoteSettings settings, Mode mode, EngineOptions options)
            throws IOException {
        VolumeFolder.checkVacant(folder);
        Mode made = BucketSetup.fetch(
                folder,
                settings,
                mode,
                options.keys(),
                () -> Engine.reindex(folder, options).close());
        if (made != Mode.FOLLOW) {
            takeOver(folder, made == Mode.TAKE_OVER, options);
        }
        return made;
    }

    /** Makes a replica in a folder, which must not be in use, a writable volume. */
    public static void promote(Path folder, EngineOptions options) throws IOException {
        if (!VolumeFolder.read(folder).has(Feature.REPLICA) && !ReplicaFiles.areIn(folder)) {
            throw notAReplica(folder);
        }
        try (Engine engine = Engine.open(folder, options)) {
            Replica replica = engine.replica();
            if (replica == null) {
                throw notAReplica(folder);
            }
            replica.promote(engine::config);
        }
    }

    private static VarveException notAReplica(Path folder) {
        return new VarveException(
                Reason.INVALID,
                VolumeFolder.shown(folder) + " is not a replica"
                        + (BucketMirror.isSetUp(folder)
                                ? "; `varve remote take-over` makes a follower the writer"
                                : ""));
    }

    /** Makes a follower that is not in use the writer, and fences the old one off. */
    public static void takeOver(Path folder, EngineOptions options) throws IOException {
        takeOver(folder, true, options);
    }

    /** Uploads everything and makes the writer, which must not be in use, a follower. */
    public static void release(Path folder, EngineOptions options) throws IOException {
        try (Engine engine = Engine.open(folder, options)) {
            mirror(engine).release();
        }
    }

    /** The engine's mirror; a local volume is an error. */
    public static BucketMirror mirror(Engine engine) throws VarveException {
        BucketMirror mirror = engine.mirror();
        if (mirror == null) {
            throw new VarveException(
                    Reason.INVALID,
                    VolumeFolder.shown(engine.folder()) + " has no remote; `varve remote add` gives it one");
        }
        return mirror;
    }

    private static void takeOver(Path folder, boolean force, EngineOptions options) throws IOException {
        try (Engine engine = Engine.open(folder, options)) {
            mirror(engine).takeOver(force);
        }
        sync(folder, options);
    }

    /** Closing a writer uploads all that it has. */
    private static void sync(Path folder, EngineOptions options) throws IOException {
        Engine.open(folder, options).close();
    }
}
