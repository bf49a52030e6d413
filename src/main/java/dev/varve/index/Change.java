package dev.varve.index;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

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

    public Change add(Counter counter, long amount) {
        if (amount != 0) {
            additions.put(counter, additions.getOrDefault(counter, 0L) + amount);
        }
        return this;
    }
}
