package dev.varve.dedup.object;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.storage.Decoder;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object of any kind but the plain one. Its parts are plain objects, shared like any other. */
public non-sealed interface CompositeObject extends StoredObject {
    /** Reads what follows the common start of a row: the parameters, then the numbers of the parts. */
    interface RowDecoder {
        /** Returns null if a part is lost. */
        @Nullable
        CompositeObject decode(StoredObject head, Decoder in, ObjectTable table) throws IOException;
    }

    /** The kind's parameters, as the row and the fingerprint have them. */
    byte[] parameters();

    /** Whether the parts and parameters are those that the fingerprint covers. */
    default boolean matchesFingerprint() {
        List<Fingerprint> prints =
                parts().stream().map(part -> part.object().fingerprint()).toList();
        return fingerprint().equals(ObjectHasher.ofParts(prints, parameters()));
    }
}
