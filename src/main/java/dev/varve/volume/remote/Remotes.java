package dev.varve.volume.remote;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.journal.JournalFile;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.engine.Engine;
import dev.varve.volume.engine.EngineOptions;
import dev.varve.volume.engine.Mirror;
import dev.varve.volume.engine.VolumeConfig;
import dev.varve.volume.engine.VolumeFolder;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/** Gives volumes a remote, makes folders for volumes that are in one, and passes the role of writer on. */
public final class Remotes {
    /** What a new folder is to be. */
    public enum Mode {
        FOLLOW,
        /** The writer, provided that the last one has released the volume. */
        WRITE,
        /** The writer, superseding the last one. */
        TAKE_OVER
    }

    private Remotes() {}

    /** Makes a volume and gives it a remote. If the bucket cannot be used, no folder is made. */
    public static void create(Path folder, VolumeConfig config, RemoteSettings settings, EngineOptions options)
            throws IOException {
        VolumeFolder.checkVacant(folder);
        try (Link link = new Link(folder, settings.resolved(), RemoteState.following(Head.none(config.id())))) {
            checkEmpty(link);
            String claim = link.heads.claim(1);
            try {
                VolumeFolder.create(folder, config.sharingByPresence(), options);
            } catch (IOException e) {
                link.bucket.delete(claim);
                throw e;
            }
            becomeWriter(link, claim);
        }
        sync(folder, options);
    }

    /** Gives a remote to a volume that is not in use, and uploads it. If that is cut short, any sync goes on with it. */
    public static void add(Path folder, RemoteSettings settings, EngineOptions options) throws IOException {
        VolumeFolder.read(folder);
        if (Mirror.isSetUp(folder)) {
            throw new VarveException(Reason.EXISTS, VolumeFolder.shown(folder) + " has a remote already");
        }
        try (Engine engine = Engine.open(folder, options);
                Link link = new Link(
                        folder,
                        settings.resolved(),
                        RemoteState.following(Head.none(engine.config().id())))) {
            checkEmpty(link);
            List<JournalFile> journal = engine.disk().journalFiles();
            becomeWriter(link, link.heads.claim(journal.get(journal.size() - 1).epoch()));
            VolumeFolder.replaceConfig(folder, engine.config().sharingByPresence());
        }
        sync(folder, options);
    }

    /** Makes a folder for the volume in a bucket, from its journal and its packs' tables. */
    public static void attach(Path folder, RemoteSettings settings, Mode mode, EngineOptions options)
            throws IOException {
        VolumeFolder.checkVacant(folder);
        try (Link link = new Link(folder, settings.resolved(), RemoteState.following(Head.none(new UUID(0, 0))))) {
            Heads.Newest newest = link.heads.newest(null);
            if (mode == Mode.WRITE) {
                Follower.checkReleased(newest, settings);
            } else if (mode == Mode.FOLLOW && !newest.settled()) {
                throw new VarveException(
                        Reason.BUSY,
                        "a takeover of " + settings.address().url()
                                + " is under way; try again, or finish it with --take-over");
            }
            build(link, newest, options);
        }
        if (mode != Mode.FOLLOW) {
            takeOver(folder, mode == Mode.TAKE_OVER, options);
        }
    }

    /** Makes a follower that is not in use the writer, and fences the old one off. */
    public static void takeOver(Path folder, EngineOptions options) throws IOException {
        takeOver(folder, true, options);
    }

    /** Uploads everything and makes the writer, which must not be in use, a follower. */
    public static void release(Path folder, EngineOptions options) throws IOException {
        try (Engine engine = Engine.open(folder, options)) {
            ((BucketMirror) mirror(engine)).release();
        }
    }

    /** The engine's mirror; a local volume is an error. */
    public static Mirror mirror(Engine engine) throws VarveException {
        Mirror mirror = engine.mirror();
        if (mirror == null) {
            throw new VarveException(
                    Reason.INVALID,
                    VolumeFolder.shown(engine.folder()) + " has no remote; `varve remote add` gives it one");
        }
        return mirror;
    }

    private static void takeOver(Path folder, boolean force, EngineOptions options) throws IOException {
        try (Engine engine = Engine.open(folder, options)) {
            ((BucketMirror) mirror(engine)).takeOver(force);
        }
        sync(folder, options);
    }

    /** After a failure the folder is as it was, so that the command can be repeated. */
    private static void build(Link link, Heads.Newest newest, EngineOptions options) throws IOException {
        Head head = newest.head();
        Path folder = link.folder;
        boolean existed = Files.exists(folder);
        Files.createDirectories(folder);
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        // Of two commands that race for the folder, only one gets past this, and only that one may clear it.
        Files.createDirectory(folder.resolve(Mirror.FOLDER));
        try {
            link.settings.write(folder);
            new JournalCopy(link).fetch(head);
            link.save(new RemoteState(RemoteState.Role.FOLLOWER, "", Heads.serialOf(newest.name()), head));
            VolumeFolder.configureFromJournal(folder, head.id());
            Engine.reindex(folder, options).close();
        } catch (IOException | RuntimeException e) {
            for (String made : List.of("config", "lock", "index", "journal", Mirror.SETTINGS, Mirror.FOLDER)) {
                deleteTree(folder.resolve(made).toFile());
            }
            if (!existed) {
                folder.toFile().delete();
            }
            throw e;
        }
    }

    private static void deleteTree(File file) {
        for (File entry : Objects.requireNonNullElse(file.listFiles(), new File[0])) {
            deleteTree(entry);
        }
        file.delete();
    }

    private static void checkEmpty(Link link) throws IOException {
        if (!link.bucket.list("", "", 1).isEmpty()) {
            throw new VarveException(
                    Reason.EXISTS,
                    link.settings.address().url()
                            + " is not empty; choose another prefix, or use `varve remote attach` for the volume there");
        }
    }

    /** One rename makes the volume remote; {@link RemoteSettings#read} finishes the rest, after a crash too. */
    private static void becomeWriter(Link link, String claim) throws IOException {
        Path stage = Files.createDirectories(link.folder.resolve(RemoteSettings.STAGE));
        link.settings.write(stage);
        new RemoteState(RemoteState.Role.WRITER, claim, 0, link.state().head()).write(stage);
        LocalStorage.force(link.folder);
        Files.move(stage.resolve(Mirror.FOLDER), link.folder.resolve(Mirror.FOLDER), StandardCopyOption.ATOMIC_MOVE);
        LocalStorage.force(link.folder);
    }

    /** Closing a writer uploads all that it has. */
    private static void sync(Path folder, EngineOptions options) throws IOException {
        Engine.open(folder, options).close();
    }
}
