package dev.varve.index;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;

/** How an index lies in RocksDB's families. One thread at a time writes, and any may read meanwhile. */
abstract class Layout implements AutoCloseable {
    /** Tag 0 belongs to no table. */
    static final byte[] POSITION = {0};

    static final byte[] NUMBER = {0, 1};

    /** A new one is due when the families, the locations or the hints change: an index of another layout is rebuilt. */
    abstract byte[] number();

    /** The number of the last journal record applied. */
    abstract long position() throws RocksDBException;

    /** From the rows or the locations. */
    abstract byte @Nullable [] get(String family, byte[] key) throws RocksDBException;

    /** The rows in {@code [from, to)}: at most {@code limit}, and no more once they hold {@code maxBytes}. */
    abstract List<Row> scan(String family, byte[] from, byte[] to, int limit, int maxBytes, @Nullable Snapshot snapshot)
            throws RocksDBException;

    /** Applies a delta and the journal position that it leads to, atomically. */
    abstract void write(Delta delta, long position) throws RocksDBException;

    /** Hears of a snapshot that has just been taken. No write overlaps the call. */
    void remember(Snapshot snapshot) throws RocksDBException {}

    void forget(Snapshot snapshot) {}

    /** Turns short keys into those under which they are stored, in place. Returns what each value is XORed with. */
    long[] disguise(Hint hint, long[] keys) throws RocksDBException {
        return new long[keys.length];
    }

    /** The share of the family's entries that is deleted, but still takes space. */
    abstract double deletedShare(String family) throws RocksDBException;

    /** Hears that the family holds no garbage any more. */
    void compacted(String family) throws RocksDBException {}

    /** Whether it was begun under an older key than the volume's newest. */
    boolean hasOldKey() throws RocksDBException {
        return false;
    }

    @Override
    public void close() {}
}
