package dev.varve.keys;

import static java.util.Objects.requireNonNull;

import dev.varve.crypto.Ciphers;
import dev.varve.crypto.Secrets;
import java.time.Instant;
import java.util.List;

/**
 * One way into a volume. Its secret gives an X25519 private key, and the volume keeps only the public key, sealed. So a
 * new data key can be handed to every slot without knowing their secrets, and a slot that was removed cannot get it.
 *
 * @param number from 1, and never used again
 * @param created in milliseconds since 1970
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
public record Slot(int number, Kind kind, long created, byte[] salt, byte[] publicKey) {
    static final int SALT = 16;

    /** The stored codes are their places here, from 1. */
    public enum Kind {
        PASSPHRASE("passphrase"),
        KEY_FILE("key file"),
        SHORT_KEY_FILE("key file"),
        RECOVERY("recovery key");

        static final List<Kind> ALL = List.of(values());

        private final String label;

        Kind(String label) {
            this.label = label;
        }

        public String label() {
            return label;
        }

        boolean isSlow() {
            return this == PASSPHRASE || this == SHORT_KEY_FILE;
        }
    }

    /** A slot that has no number yet. It holds nothing secret, so a command can hand it to the volume's owner. */
    public static Slot of(Secret secret, Instant now) {
        byte[] salt = Secrets.bytes(SALT);
        byte[] privateKey = requireNonNull(secret.privateKey(secret.kind(), salt));
        return new Slot(0, secret.kind(), now.toEpochMilli(), salt, publicKeyOf(privateKey));
    }

    static byte[] publicKeyOf(byte[] privateKey) {
        byte[] basePoint = new byte[Ciphers.KEY];
        basePoint[0] = 9;
        return requireNonNull(Ciphers.best().x25519(privateKey, basePoint));
    }
}
