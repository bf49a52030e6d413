package dev.varve.index;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Changes to rows and counters that are journalled together or not at all. The arrays are not copied. */
public final class Change {
    final List<byte[]> keys = new ArrayList<>();
    final List<byte[]> values = new ArrayList<>();
    final Map<Counter, Long> additions = new EnumMap<>(Counter.class);

    public Change put(byte[] key, byte[] value) {
        keys.add(key);
        values.add(value);
        return this;
    }

    public Change delete(byte[] key) {
        return put(key, Delta.DELETED);
    }

    /** The value that a key will have once this is applied, or null. */
    public byte @Nullable [] value(Index index, byte[] key) throws IOException {
        for (int i = keys.size() - 1; i >= 0; i--) {
            if (Arrays.equals(keys.get(i), key)) {
                return Delta.isDeleted(values.get(i)) ? null : values.get(i);
            }
        }
        return index.get(key);
    }

    /** Whether applying it would alter any row whose key starts with a prefix. */
    public boolean alters(Index index, byte[] prefix) throws IOException {
        Set<ByteBuffer> seen = new HashSet<>();
        // Only the last value of a key counts.
        for (int i = keys.size() - 1; i >= 0; i--) {
            byte[] key = keys.get(i);
            boolean within = Arrays.equals(key, 0, Math.min(key.length, prefix.length), prefix, 0, prefix.length);
            byte[] value = Delta.isDeleted(values.get(i)) ? null : values.get(i);
            if (within && seen.add(ByteBuffer.wrap(key)) && !Arrays.equals(index.get(key), value)) {
                return true;
            }
        }
        return false;
    }

    public Change add(Counter counter, long amount) {
        if (amount != 0) {
            additions.put(counter, additions.getOrDefault(counter, 0L) + amount);
        }
        return this;
    }
}
