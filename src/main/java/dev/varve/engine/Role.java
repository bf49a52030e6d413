package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Recovery;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.folder.KeyCopies;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.journal.JournalFile;
import dev.varve.keys.Keyring;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.LocalVolume;
import dev.varve.mirror.Replica;
import dev.varve.parity.Parity;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a volume's folder is: a volume by itself, the writer or a follower of one in a bucket, or a replica. It answers
 * for the mirror or the replica, whichever there is.
 */
record Role(@Nullable BucketMirror mirror, @Nullable Replica replica) {
    /** For the opener that holds the volume's lock. */
    static Role open(Path folder, VolumeConfig config, Storage local, Resources owned) throws IOException {
        BucketMirror mirror = BucketMirror.isSetUp(folder) ? owned.add(BucketMirror.open(folder, local)) : null;
        return new Role(mirror, Replica.open(folder, config));
    }

    /** Why this folder may not change the volume, or null. */
    @Nullable
    VarveException refusal() {
        return replica != null ? replica.refusal() : mirror == null ? null : mirror.refusal();
    }

    /** The volume's files, with their keys if it is encrypted. */
    Envelopes envelopes(Path folder, VolumeConfig config, Storage local, EngineOptions options) throws IOException {
        Storage storage = mirror == null ? local : mirror.storage();
        Keyring keyring = null;
        if (config.has(Feature.ENCRYPT)) {
            List<JournalFile> journal =
                    JournalFile.list(local).stream().filter(this::counts).toList();
            keyring = KeyCopies.open(folder, local, config.id(), journal, options.keys());
        } else {
            options.keys().notEncrypted(VolumeFolder.shown(folder));
        }
        Envelopes envelopes = new Envelopes(storage, config.id(), keyring);
        if (replica != null && keyring != null) {
            replica.authenticate(envelopes);
        }
        return envelopes;
    }

    boolean counts(JournalFile pair) {
        return replica == null || replica.counts(pair);
    }

    long largestPack() {
        return mirror == null ? Long.MAX_VALUE : mirror.packSize();
    }

    /** A recovery that knows how far the journal must reach. */
    Recovery recovery(Disk disk, long memory) throws IOException {
        return mirror != null
                ? new Recovery(disk, memory, mirror.floor(), mirror.lastRecord())
                : new Recovery(disk, memory, null, replica == null ? 0 : replica.lastRecord());
    }

    /** Whether the index is missing by design. */
    boolean needsIndex() {
        return replica != null && replica.needsIndex();
    }

    /** Whether packs may be replaced by their right bytes. That changes no content, but only its writer changes a bucket. */
    boolean mayMend(Path folder, EngineOptions options) {
        return options.access() != EngineOptions.Access.READ_ONLY
                && Files.isWritable(folder)
                && (mirror == null || mirror.refusal() == null);
    }

    Parity.Rights parityRights(Path folder, EngineOptions options, boolean readOnly) {
        boolean catchesUp = !readOnly && options.access() == EngineOptions.Access.READ_WRITE;
        return new Parity.Rights(mayMend(folder, options), !readOnly, catchesUp, mirror != null, options.background());
    }

    /** Begins to upload or to follow. */
    void start(LocalVolume volume, EngineOptions options) throws IOException {
        if (replica != null) {
            replica.start(volume, options.background());
        } else if (mirror != null) {
            mirror.start(volume, options.access() == EngineOptions.Access.READ_WRITE, options.background());
        }
    }

    /** Waits while too much is still to upload. */
    void awaitRoom() throws IOException {
        if (mirror != null) {
            mirror.awaitRoom();
        }
    }

    void endMaintenance() {
        if (mirror != null) {
            mirror.endJournalDownloads();
        }
    }

    /** Ends the background work. */
    void stop() {
        if (mirror != null) {
            mirror.stop();
        }
        if (replica != null) {
            replica.close();
        }
    }

    /** Uploads what is left, after the last commit. Nothing is uploaded on the word of an index that is known to be wrong. */
    void finish(boolean readOnly, boolean indexIsWrong) throws IOException {
        if (mirror != null && !indexIsWrong) {
            mirror.finish();
        } else if (mirror != null && !readOnly && !mirror.status().synced()) {
            throw new VarveException(
                    Reason.UNAVAILABLE, "the last changes are not in the bucket; run `varve remote sync`");
        }
    }
}
