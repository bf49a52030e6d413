package dev.varve.volume;

import dev.varve.VarveException.Reason;
import dev.varve.keys.AmbientKeys;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.Path;

/** A secret that opens an encrypted volume; see {@link VolumeOptions#withKey}. Immutable, and equal only to itself. */
public final class VolumeKey {
    private final Secret secret;

    private VolumeKey(Secret secret) {
        this.secret = secret;
    }

    /** A passphrase, or a recovery key. The array is not kept. An empty one is an {@link IllegalArgumentException}. */
    public static VolumeKey ofPassphrase(char[] passphrase) {
        return new VolumeKey(
                Argument.checked(() -> Secret.ofPassphrase(Name.utf8(new String(passphrase)), "the passphrase")));
    }

    /** Reads a key file. {@link Reason#NO_KEY} if it is missing, unreadable or empty. */
    public static VolumeKey ofFile(Path file) throws IOException {
        return new VolumeKey(Secret.ofKeyFile(file));
    }

    /** What a key file would hold, such as 32 random bytes from a secret store. The array is not kept. */
    public static VolumeKey ofBytes(byte[] content) {
        return new VolumeKey(Argument.checked(() -> Secret.ofKeyBytes(content, "the key")));
    }

    /**
     * The key that {@code VARVE_KEY_FILE}, {@code VARVE_PASSPHRASE} or {@code VARVE_PASSPHRASE_COMMAND} gives. {@link
     * Reason#NO_KEY} unless exactly one is set.
     */
    public static VolumeKey fromEnvironment() throws IOException {
        return new VolumeKey(AmbientKeys.usual().secret(KeySource.Purpose.OPEN, "the volume"));
    }

    Secret secret() {
        return secret;
    }
}
