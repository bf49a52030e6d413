package dev.varve.keys;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;

/** Where the secret for an encrypted volume comes from. It is asked only if one is needed, and may be asked again. */
public interface KeySource {
    /** What a secret is needed for. */
    enum Purpose {
        OPEN,
        /** For a new slot, so that a mistyped passphrase must not go unnoticed. */
        CHOOSE
    }

    /** {@code volume} names it in prompts and messages. {@link Reason#NO_KEY} if there is none. */
    Secret secret(Purpose purpose, String volume) throws IOException;

    /**
     * Is told that the volume is not encrypted. Whoever holds its disk may have put
     * it in the place of one that was, so a key that was named for this very volume refuses it.
     */
    default void notEncrypted(String volume) throws VarveException {
        throw new VarveException(
                Reason.INVALID,
                "a key was given, but " + volume + " is not encrypted; if it was, `varve reindex` restores its config");
    }

    /** For a volume that is known not to be encrypted. */
    KeySource NONE = new KeySource() {
        @Override
        public Secret secret(Purpose purpose, String volume) throws VarveException {
            throw new VarveException(Reason.NO_KEY, volume + " is encrypted, and no key was given");
        }

        @Override
        public void notEncrypted(String volume) {}
    };

    static KeySource of(Secret secret) {
        return (purpose, volume) -> secret;
    }
}
