package dev.varve.pack;

import dev.varve.storage.EnvelopeFile;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Whatever is kept beside the packs to restore their damaged bytes. By default there is nothing. Thread-safe. */
public interface Redundancy {
    Redundancy NONE = new Redundancy() {};

    /** The pack as it was written, as far as that can be worked out; null if there is nothing to work from. */
    default @Nullable EnvelopeFile restored(long pack) throws IOException {
        return null;
    }

    /** Hears that a pack has got its table. It must not wait. */
    default void closed(long pack) {}

    /** Drops what is cached for a pack. */
    default void forget(long pack) {}

    /** Comes before the pack's own deletion. */
    default void delete(long pack) throws IOException {}
}
