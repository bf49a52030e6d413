package dev.varve.volume.engine;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import org.jspecify.annotations.Nullable;

/**
 * Journal records that are gone from both copies. Until the operator accepts that, nothing is deleted or collected.
 *
 * @param first the lowest number lost
 * @param last the highest; not all between need be
 */
public record Loss(long first, long last) {
    static @Nullable Loss decode(byte @Nullable [] value) throws VarveException {
        if (value == null) {
            return null;
        }
        Decoder in = new Decoder(value);
        return new Loss(in.varint(), in.varint());
    }

    Loss and(@Nullable Loss other) {
        return other == null ? this : new Loss(Math.min(first, other.first), Math.max(last, other.last));
    }

    byte[] encode() {
        return new Encoder().varint(first).varint(last).toBytes();
    }

    @Override
    public String toString() {
        return first == last
                ? "journal record " + first + " is lost"
                : "journal records from " + first + " to " + last + " are lost";
    }
}
