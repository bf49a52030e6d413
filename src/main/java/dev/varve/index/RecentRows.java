package dev.varve.index;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;

/**
 * The short rows last read from RocksDB, until its next write. Reading a file asks for its inode three times, and each
 * answer from RocksDB takes microseconds. Thread-safe.
 */
final class RecentRows {
    private static final int SLOTS = 256;
    private static final int MAX_VALUE = 512;

    private final AtomicReferenceArray<Answer> answers = new AtomicReferenceArray<>(SLOTS);
    private final AtomicLong version = new AtomicLong();

    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    private record Answer(long version, byte[] key, byte @Nullable [] value) {}

    /** A row's value from memory, or else from RocksDB. Null if there is none. */
    byte @Nullable [] get(byte[] key, Rocks db) throws RocksDBException {
        int slot = Arrays.hashCode(key) & (SLOTS - 1);
        long asked = version.get();
        Answer known = answers.get(slot);
        if (known != null && known.version == asked && Arrays.equals(known.key, key)) {
            return known.value;
        }
        byte[] value = db.layout().get(RocksOptions.ROWS, key);
        if (value == null || value.length <= MAX_VALUE) {
            answers.set(slot, new Answer(asked, key, value));
        }
        return value;
    }

    /** Call it after each change of the rows. It also outdates the answers that are still under way. */
    void clear() {
        version.incrementAndGet();
    }
}
