package dev.varve.mirror;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.keys.KeySource;
import dev.varve.storage.Action;
import dev.varve.storage.LocalStorage;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/** Gives a folder its bucket: as the first writer of an empty one, or as a follower of the volume that is in it. */
public final class BucketSetup {
    /** What a new folder is to be. */
    public enum Mode {
        FOLLOW,
        /** The writer, provided that the last one has released the volume. */
        WRITE,
        /** The writer, superseding the last one. */
        TAKE_OVER
    }

    private BucketSetup() {}

    /** Claims an empty bucket, lets {@code prepare} make the volume if need be, and makes that the bucket's writer. */
    public static void claim(Path folder, UUID id, int epoch, RemoteSettings settings, Action prepare)
            throws IOException {
        try (Link link = new Link(folder, settings.resolved(), RemoteState.following(Head.none(id)))) {
            checkEmpty(link);
            String claim = link.heads.claim(epoch);
            try {
                prepare.run();
            } catch (IOException e) {
                link.bucket.delete(claim);
                throw e;
            }
            becomeWriter(link, claim);
        }
    }

    /** Makes a follower's folder from the journal in a bucket, and lets {@code buildIndex} finish it. Returns what the folder is to become: a replica gets a writer only by being taken over. */
    public static Mode fetch(Path folder, RemoteSettings settings, Mode mode, KeySource keys, Action buildIndex)
            throws IOException {
        try (Link link = new Link(folder, settings.resolved(), RemoteState.following(Head.none(new UUID(0, 0))))) {
            Heads.Newest newest = link.heads.newest(null);
            Mode granted = mode == Mode.WRITE && newest.isReplica() ? Mode.FOLLOW : mode;
            if (granted == Mode.WRITE) {
                Follower.checkReleased(newest, settings);
            } else if (granted == Mode.FOLLOW && !newest.settled()) {
                throw new VarveException(
                        Reason.BUSY,
                        "a takeover of " + settings.address().url()
                                + " is under way; try again, or finish it with --take-over");
            }
            build(link, newest, keys, buildIndex);
            return granted;
        }
    }

    /** After a failure the folder is as it was, so that the command can be repeated. */
    private static void build(Link link, Heads.Newest newest, KeySource keys, Action buildIndex) throws IOException {
        Head head = newest.head();
        Path folder = link.folder;
        boolean existed = Files.exists(folder);
        Files.createDirectories(folder);
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        // Of two commands that race for the folder, only one gets past this, and only that one may clear it.
        Files.createDirectory(folder.resolve(BucketMirror.FOLDER));
        try {
            link.settings.write(folder);
            new JournalCopy(link).fetch(head);
            link.save(new RemoteState(RemoteState.Role.FOLLOWER, "", Heads.serialOf(newest.name()), head));
            VolumeFolder.configureFromJournal(folder, head.id(), keys);
            buildIndex.run();
        } catch (IOException | RuntimeException e) {
            for (String made :
                    List.of("config", "keys", "lock", "index", "journal", BucketMirror.SETTINGS, BucketMirror.FOLDER)) {
                deleteTree(folder.resolve(made).toFile());
            }
            if (!existed) {
                folder.toFile().delete();
            }
            throw e;
        }
    }

    static void deleteTree(File file) {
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
        Files.move(
                stage.resolve(BucketMirror.FOLDER),
                link.folder.resolve(BucketMirror.FOLDER),
                StandardCopyOption.ATOMIC_MOVE);
        LocalStorage.force(link.folder);
    }
}
