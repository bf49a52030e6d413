package dev.varve.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Locale;

/**
 * What a folder knows of its bucket, kept in {@code bucket/state}.
 *
 * @param claim the name of this folder's claim to be the writer; empty for a follower
 * @param offered the serial number of the last head that this folder may have sent or, as a follower, has fetched
 * @param head what the bucket is known to hold; for a follower, what has been fetched
 */
record RemoteState(Role role, String claim, long offered, Head head) {
    enum Role {
        WRITER,
        FOLLOWER,
        SUPERSEDED;

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }

        static Role parse(String text) throws VarveException {
            for (Role role : values()) {
                if (role.label().equalsIgnoreCase(text)) {
                    return role;
                }
            }
            throw new VarveException(Reason.INVALID, "not a role");
        }
    }

    static RemoteState following(Head head) {
        return new RemoteState(Role.FOLLOWER, "", 0, head);
    }

    static RemoteState read(Path volume) throws IOException {
        SettingsFile file = load(path(volume));
        return new RemoteState(
                file.take("role", Role::parse),
                file.take("claim", text -> text.isEmpty() ? text : Heads.checkClaim(text)),
                file.take("offered", Head::parseNumber),
                Head.parse(file));
    }

    static SettingsFile load(Path file) throws IOException {
        try {
            return SettingsFile.read(file);
        } catch (NoSuchFileException e) {
            throw new VarveException(
                    Reason.INVALID,
                    VolumeFolder.shown(file)
                            + " is missing; restore it, or make a new folder with `varve remote attach`",
                    e);
        }
    }

    int epoch() {
        return claim.isEmpty() ? head.epoch() : Heads.epochOf(claim);
    }

    /** Durable on return. */
    void write(Path volume) throws IOException {
        Files.createDirectories(volume.resolve(BucketMirror.FOLDER));
        String text = "# Varve keeps this file. Do not change it.\nrole = " + role.label() + "\nclaim = " + claim
                + "\noffered = " + offered + "\n" + head.encode();
        VolumeFolder.replace(path(volume), text.getBytes(UTF_8));
    }

    private static Path path(Path volume) {
        return volume.resolve(BucketMirror.FOLDER).resolve("state");
    }
}
