package dev.varve.index;

import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The locations last read from RocksDB or written to it. Storing or reading a segment asks for the same few several
 * times over, and each answer from RocksDB takes microseconds. Thread-safe.
 */
final class RecentLocations {
    private static final int SLOTS = 1 << 15;

    private final long[] segments = new long[SLOTS];
    private final byte[] @Nullable [] values = new byte[SLOTS][];
    private long version;

    synchronized byte @Nullable [] get(long segment) {
        return segments[slot(segment)] == segment ? values[slot(segment)] : null;
    }

    /** To be taken before RocksDB is asked, and given to {@link #offer}. */
    synchronized long version() {
        return version;
    }

    /** Keeps an answer, unless a write since {@code asked} may have outdated it. */
    synchronized void offer(long segment, byte @Nullable [] value, long asked) {
        if (asked == version) {
            put(segment, value);
        }
    }

    /** Takes over what RocksDB has just been given. */
    synchronized void written(Map<Long, byte[]> locations) {
        version++;
        for (Map.Entry<Long, byte[]> location : locations.entrySet()) {
            put(location.getKey(), Delta.isDeleted(location.getValue()) ? null : location.getValue());
        }
    }

    synchronized void clear() {
        version++;
        Arrays.fill(values, null);
    }

    private void put(long segment, byte @Nullable [] value) {
        segments[slot(segment)] = segment;
        values[slot(segment)] = value;
    }

    private static int slot(long segment) {
        return (int) segment & (SLOTS - 1);
    }
}
