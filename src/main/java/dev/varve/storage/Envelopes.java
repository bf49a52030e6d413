package dev.varve.storage;

import java.util.UUID;

/** A volume's packs and journal files. Whatever all of their envelopes need, such as the volume's id, is kept here. */
public record Envelopes(Storage storage, UUID volume) {
    /** A file, which need not exist yet. The other arguments are those of its {@link Framing}. */
    public EnvelopeFile file(String name, int kind, int epoch, long number) {
        return new EnvelopeFile(storage, name, new Framing(volume, kind, epoch, number));
    }
}
