package dev.varve.storage;

import dev.varve.crypto.DataKeys;
import dev.varve.crypto.Encryption;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A volume's packs and journal files. Whatever all of their envelopes need, such as the volume's id, is kept here. */
public record Envelopes(
        Storage storage, UUID volume, @Nullable Encryption encryption) {
    /** A file, which need not exist yet. The other arguments are those of its {@link Framing}. */
    public EnvelopeFile file(String name, int kind, int epoch, long number) {
        // Parity is computed from ciphertext, and is to be usable without a key.
        return new EnvelopeFile(
                storage, name, new Framing(volume, kind, epoch, number), kind == Framing.PARITY ? null : encryption);
    }

    /** Null unless the volume is encrypted. */
    public @Nullable DataKeys keys() {
        return encryption == null ? null : encryption.keys();
    }
}
