package dev.varve.parity;

import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What the journal says about a pack's parity. It tells parity that is lost from parity that was never written, and
 * spares a look at the bucket.
 *
 * @param covered the pack's length when it was written
 * @param size that of the parity file
 */
record ParityRow(int percent, long covered, long size) {
    static @Nullable ParityRow find(Index index, long pack) throws IOException {
        byte[] value = index.get(Table.PARITY.key(pack));
        if (value == null) {
            return null;
        }
        Decoder in = new Decoder(value);
        return new ParityRow(in.upTo(100), in.varint(), in.varint());
    }

    void store(Index index, long pack) {
        byte[] value =
                new Encoder().varint(percent).varint(covered).varint(size).toBytes();
        index.apply(new Change().put(Table.PARITY.key(pack), value));
    }
}
