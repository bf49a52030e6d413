package dev.varve.index;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;

/**
 * The locations last read from RocksDB or written to it. Storing or reading a segment asks for the same few several
 * times over, and each answer from RocksDB takes microseconds. Thread-safe.
 */
final class RecentLocations {
    private static final int SLOTS = 1 << 15;
    private static final int AHEAD = 128;

    private final long[] segments = new long[SLOTS];
    private final byte[] @Nullable [] values = new byte[SLOTS][];
    private long version;

    /** A location from memory, or else from RocksDB. Null if there is none. */
    byte @Nullable [] get(long segment, Rocks db) throws RocksDBException {
        byte[] value = get(segment);
        if (value != null) {
            return value;
        }
        long asked = version();
        if (get(segment - 1) == null || get(segment - 2) == null) {
            value = db.layout().get(RocksOptions.LOCATIONS, Rocks.key(segment));
            offer(segment, value, asked);
            return value;
        }
        // Whoever wanted the last two will want the next, and a scan gives each for a fraction of a look-up's cost.
        byte[] from = Rocks.key(segment);
        for (Row row : db.layout()
                .scan(RocksOptions.LOCATIONS, from, Rocks.key(segment + AHEAD), AHEAD, Integer.MAX_VALUE, null)) {
            long number = ByteBuffer.wrap(row.key()).getLong();
            offer(number, row.value(), asked);
            value = number == segment ? row.value() : value;
        }
        return value;
    }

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
