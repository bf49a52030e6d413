package dev.varve.volume;

import dev.varve.VarveException.Reason;
import dev.varve.control.KeyRequest;
import dev.varve.control.Session;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.Keys;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.keys.Slot;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.EncryptedCopy;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The keys of an encrypted volume, as {@code varve key} manages them. Each change is audited. Every method fails with
 * {@link Reason#INVALID} if the volume is not encrypted.
 */
public final class VolumeKeys {
    private final Session session;

    private VolumeKeys(Session session) {
        this.session = session;
    }

    public static VolumeKeys of(Volume volume) {
        return new VolumeKeys(volume.session);
    }

    /**
     * Copies a volume that is not in use into a new, encrypted one, with its retention, holds, versions and audit log, and
     * checks the copy. If the volume is encrypted already, the key must open it.
     */
    public static void encrypt(Path volume, Path newFolder, VolumeKey key) throws IOException {
        EngineOptions options =
                EngineOptions.of(EngineOptions.Access.READ_WRITE).with(KeySource.of(key.secret()));
        EncryptedCopy.make(volume, newFolder, options, Caller.self(), (done, total) -> {});
    }

    /** {@link Volume#promote} for an encrypted replica in a folder of this host. A bucket needs no key for that. */
    public static void promote(Path replica, VolumeKey key) throws IOException {
        try (Target target =
                new TargetAddress.Folder(TargetAddress.realPath(replica)).open(KeySource.of(key.secret()))) {
            target.promote();
        }
    }

    /** In the order of their numbers. */
    public List<KeyInfo> list() throws IOException {
        return call(null).slots().stream().map(KeyInfo::new).toList();
    }

    /** Adds a key, and returns its number. */
    public int add(VolumeKey key) throws IOException {
        return add(key.secret());
    }

    /** {@link Reason#REFUSED} if it is the last. If somebody else may have had it, {@link #rotate} too. */
    public void remove(int number) throws IOException {
        call(new KeyRequest.Remove(number));
    }

    /** Encrypts what is stored from now on under a new data key. {@link Volume#gc()} rewrites the rest. */
    public void rotate() throws IOException {
        call(new KeyRequest.Rotate());
    }

    /** Adds a recovery key, and returns it. It is to be kept on paper, serves as a passphrase, and is not given again. */
    public String export() throws IOException {
        String printed = Secret.newRecoveryKey();
        add(Secret.ofRecoveryKey(printed));
        return printed;
    }

    private int add(Secret secret) throws IOException {
        List<Keys.Entry> slots =
                call(new KeyRequest.Add(Slot.of(secret, Instant.now()))).slots();
        return slots.get(slots.size() - 1).number();
    }

    private Keys.Overview call(KeyRequest.@Nullable Edit edit) throws IOException {
        return session.call(new KeyRequest(edit));
    }
}
