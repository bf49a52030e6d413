package dev.varve.commit;

import dev.varve.VarveException;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Journal records that are gone from both copies. Until the operator accepts that, nothing is deleted or collected.
 *
 * @param first the lowest number lost
 * @param last the highest; not all between need be
 */
public record Loss(long first, long last) {
    /** The records that are lost and not yet accepted as lost, or null. */
    public static @Nullable Loss in(Index index) throws IOException {
        return decode(index.get(Setting.LOSS.key()));
    }

    /** Gives the lost records up. What is left is a history of its own. */
    public static void accept(Index index) throws IOException {
        History.disown(index);
        index.apply(new Change().delete(Setting.LOSS.key()));
    }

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
