package dev.varve.engine;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Loss;
import dev.varve.crypto.Encryption;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.folder.KeyCopies;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.folder.VolumeLock;
import dev.varve.index.Counter;
import dev.varve.journal.JournalFile;
import dev.varve.journal.StoredSlots;
import dev.varve.keys.KeySource;
import dev.varve.keys.Keyring;
import dev.varve.keys.Ring;
import dev.varve.keys.Slot;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Shows and changes the keys of an open volume. Each change is audited, and durable on return. Thread-safe. */
public final class Keys {
    private final Engine engine;
    private final Keyring keyring;

    /** What a slot shows of itself. {@code inUse} if it is the one with which the volume was opened. */
    public record Entry(int number, String kind, Instant created, boolean inUse) {}

    /** {@code generation} counts the data keys, and {@code oldPacks} the packs that may use any but the newest. */
    public record Overview(List<Entry> slots, int generation, long oldPacks) {}

    private interface Edit {
        /** Changes the keyring, and returns what the audit log is to say. */
        String apply(Ring before) throws IOException;
    }

    private Keys(Engine engine, Keyring keyring) {
        this.engine = engine;
        this.keyring = keyring;
    }

    /** The keys for a new volume, or null if it is not to be encrypted. */
    public static @Nullable Keyring create(Path folder, VolumeConfig config, EngineOptions options) throws IOException {
        return config.has(Feature.ENCRYPT)
                ? Keyring.create(
                        config.id(),
                        options.keys().secret(KeySource.Purpose.CHOOSE, VolumeFolder.shown(folder)),
                        options.time().now())
                : null;
    }

    /** Gets the secret only if the volume is free, and yet holds no lock while somebody types. */
    static void fetch(Path folder, VolumeConfig config, EngineOptions options) throws IOException {
        if (config.has(Feature.ENCRYPT)) {
            new VolumeLock(folder).close();
            options.keys().secret(KeySource.Purpose.OPEN, VolumeFolder.shown(folder));
        }
    }

    /** A volume that is not encrypted is an error. */
    public static Keys of(Engine engine) throws VarveException {
        checkEncrypted(engine.folder(), engine.config());
        return requireNonNull(find(engine));
    }

    public static void checkEncrypted(Path folder, VolumeConfig config) throws VarveException {
        if (!config.has(Feature.ENCRYPT)) {
            throw new VarveException(
                    Reason.INVALID,
                    VolumeFolder.shown(folder) + " is not encrypted; `varve encrypt` copies it into a volume that is");
        }
    }

    /** Null unless the volume is encrypted. */
    public static @Nullable Keys find(Engine engine) {
        return engine.disk().envelopes().encryption() instanceof Keyring keyring ? new Keys(engine, keyring) : null;
    }

    public Overview overview() throws IOException {
        Ring ring = keyring.ring();
        long[] old = {0};
        engine.packs().forEach(pack -> old[0] += pack.id() <= ring.lastOldPack() ? 1 : 0);
        List<Entry> slots = ring.slots().stream()
                .map(slot -> new Entry(
                        slot.number(),
                        slot.kind().label(),
                        Instant.ofEpochMilli(slot.created()),
                        slot.number() == keyring.ownSlot()))
                .toList();
        return new Overview(slots, ring.keys().generation(), old[0]);
    }

    /** The new slot is the last of the result. */
    public Overview add(Slot slot, Caller caller) throws IOException {
        return change(caller, before -> {
            keyring.change(before.with(slot));
            return "key " + keyring.ring().lastSlot() + " added: " + slot.kind().label();
        });
    }

    /** It also writes the journal anew, since each of its files has the slots of its time. */
    public Overview remove(int number, Caller caller) throws IOException {
        return replace(caller, before -> {
            keyring.change(before.without(number));
            return "key " + number + " removed";
        });
    }

    /** Starts a new data key. It writes the journal anew from the index, since the next opening rebuilds that. */
    public Overview rotate(Caller caller) throws IOException {
        return replace(caller, before -> {
            keyring.change(before.rotated());
            // Writers go on meanwhile. Only a pack that is begun after this reading is sure to have the new key alone.
            keyring.change(keyring.ring().withLastOldPack(engine.index().count(Counter.LAST_PACK)));
            return "data key " + keyring.keys().generation() + " started";
        });
    }

    /** No pack with a greater id holds anything under an older data key. */
    public long lastOldPack() {
        return keyring.ring().lastOldPack();
    }

    /** Whether the journal still has files from before the last change of keys. */
    public boolean journalIsOld() throws IOException {
        JournalFile oldest = engine.disk().journalFiles().get(0);
        return !Arrays.equals(
                StoredSlots.read(oldest.copies(engine.disk().envelopes()).get(0)), keyring.slots());
    }

    /** The spare is only a further copy, so a failure is no reason to stop. */
    static void saveSpare(Disk disk) {
        Encryption encryption = disk.envelopes().encryption();
        try {
            if (encryption != null) {
                KeyCopies.saveSpare(disk.folder(), encryption.slots());
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(Keys.class)
                    .warn("cannot write the spare copy of the key slots: {}", Failures.describe(e));
        }
    }

    private Overview replace(Caller caller, Edit edit) throws IOException {
        Loss loss = engine.loss();
        if (loss != null) {
            // A checkpoint would put those records beyond the reach of a repair.
            throw new VarveException(Reason.DAMAGED, "keys can only be added while " + loss + "; run `varve check`");
        }
        Overview after = change(caller, edit);
        engine.checkpoint();
        return after;
    }

    private Overview change(Caller caller, Edit edit) throws IOException {
        synchronized (keyring.changing()) {
            engine.maintenance().beforeChange();
            // No record may be sealed under a new key and yet land in a file that begins with the old slots.
            String detail = engine.committer().withFilesClosed((start, last) -> edit.apply(keyring.ring()));
            engine.namespace().retention().note(AuditEntry.Action.POLICY, detail, caller);
            engine.namespace().sync();
            saveSpare(engine.disk());
            return overview();
        }
    }
}
