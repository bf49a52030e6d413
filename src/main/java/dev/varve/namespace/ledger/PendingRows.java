package dev.varve.namespace.ledger;

import dev.varve.index.Change;
import dev.varve.index.Index;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads and writes rows for one {@link Change} at a time, so that its later steps see its earlier ones. */
final class PendingRows {
    private final Index index;
    private Change change = new Change();
    private Map<ByteBuffer, byte @Nullable []> written = new HashMap<>();

    PendingRows(Index index) {
        this.index = index;
    }

    /** Goes on with a change, or begins it and forgets the one before, which was applied or given up. */
    void use(Change next) {
        if (next != change) {
            change = next;
            written = new HashMap<>();
        }
    }

    byte @Nullable [] get(byte[] key) throws IOException {
        ByteBuffer wrapped = ByteBuffer.wrap(key);
        return written.containsKey(wrapped) ? written.get(wrapped) : index.get(key);
    }

    void put(byte[] key, byte[] value) {
        written.put(ByteBuffer.wrap(key), value);
        change.put(key, value);
    }

    void delete(byte[] key) {
        written.put(ByteBuffer.wrap(key), null);
        change.delete(key);
    }
}
