package dev.varve.index;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.segment.Features;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.Holder;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/**
 * Searches the keys of blocks and features, and keeps that from costing a disk read each once their Bloom filters have
 * outgrown the cache. Thread-safe.
 *
 * <p>The keys at the low end of the range are a sample, whose filters lie together and are few enough to stay cached.
 * They are always looked up. Any other key is looked up on the disk only while there is credit, and otherwise only in
 * memory. Each key that is found on the disk earns credit, so data that resembles old data is searched in full, and new
 * data by the sample. A little credit also comes with time, which is enough for a slow writer.
 */
final class HintReader implements AutoCloseable {
    static final int MAX_CREDIT = 1024;

    private static final int CREDIT_PER_HIT = 32;
    private static final int CREDIT_PER_SECOND = 100;
    private static final long SECOND = 1_000_000_000;
    /** A key takes about 15 bytes of a file, and 10 bits of those are its filter. */
    private static final int FILE_BYTES_PER_FILTER_BYTE = 12;

    private final RocksDB db;
    private final Function<Hint, ColumnFamilyHandle> families;
    private final long cache;
    private final LongSupplier nanos;

    private final ReadOptions cached = new ReadOptions();
    /** The filters of other keys must not push those of the sample out of the cache. */
    private final ReadOptions uncached = new ReadOptions().setFillCache(false);
    /** Null while all filters fit in the cache. */
    private volatile @Nullable Sample sample;

    private volatile long measuredAt;

    @GuardedBy("this")
    private long credit = MAX_CREDIT;

    /** How many leading bits of a key must be zero for it to be in the sample. */
    private record Sample(int blockBits, int featureBits) {
        boolean includes(Hint hint, byte[] key) {
            int bits = switch (hint) {
                case BLOCK -> blockBits;
                case FEATURE -> Long.SIZE - 8 * Features.WIDTH + featureBits;
                default -> 0;
            };
            return Long.numberOfLeadingZeros(ByteBuffer.wrap(key).getLong()) >= bits;
        }
    }

    HintReader(RocksDB db, Function<Hint, ColumnFamilyHandle> families, long cache, LongSupplier nanos) {
        this.db = db;
        this.families = families;
        this.cache = cache;
        this.nanos = nanos;
        this.measuredAt = nanos.getAsLong() - SECOND;
    }

    /** The value under each key, or null. With {@code exact}, no key is passed over. */
    List<byte @Nullable []> find(Hint hint, List<byte[]> keys, boolean exact) throws RocksDBException {
        Sample current = sample();
        if (current == null) {
            return read(hint, keys);
        }
        List<byte @Nullable []> values = new ArrayList<>(keys.size());
        for (byte[] key : keys) {
            values.add(find(hint, key, current.includes(hint, key), exact));
        }
        return values;
    }

    boolean outgrowsMemory() throws RocksDBException {
        return sample() != null;
    }

    @Override
    public void close() {

        cached.close();
        uncached.close();
    }

    private byte @Nullable [] find(Hint hint, byte[] key, boolean sampled, boolean exact) throws RocksDBException {
        ColumnFamilyHandle family = families.apply(hint);
        Holder<byte[]> inMemory = new Holder<>();
        if (!db.keyMayExist(family, key, inMemory) && !exact) {
            return null;
        }
        // An empty value, like none, means that only the disk can tell.
        byte[] value = inMemory.getValue();
        if (value != null && value.length > 0) {
            return value;
        }
        value = sampled || exact || spend() ? db.get(family, sampled ? cached : uncached, key) : null;
        earn(value == null ? 0 : CREDIT_PER_HIT);
        return value;
    }

    /** Among several keys, one that cannot be read counts as absent: RocksDB's batch call drops its errors. */
    private List<byte @Nullable []> read(Hint hint, List<byte[]> keys) throws RocksDBException {
        return keys.size() == 1
                ? Collections.singletonList(db.get(families.apply(hint), keys.get(0)))
                : db.multiGetAsList(Collections.nCopies(keys.size(), families.apply(hint)), keys);
    }

    /** Follows the size of the index, once a second. */
    private @Nullable Sample sample() throws RocksDBException {
        long now = nanos.getAsLong();
        long seconds = (now - measuredAt) / SECOND;
        if (seconds > 0) {
            measuredAt = now;
            earn(seconds * CREDIT_PER_SECOND);
            long blocks = filterBytes(Hint.BLOCK);
            long features = filterBytes(Hint.FEATURE);
            sample = blocks + features <= cache ? null : new Sample(halvings(blocks), halvings(features));
        }
        return sample;
    }

    private long filterBytes(Hint hint) throws RocksDBException {
        return db.getLongProperty(families.apply(hint), "rocksdb.live-sst-files-size") / FILE_BYTES_PER_FILTER_BYTE;
    }

    /** How often filters must be halved to fit in a quarter of the cache. */
    private int halvings(long filterBytes) {
        return Long.SIZE - Long.numberOfLeadingZeros(filterBytes / (cache / 4));
    }

    private synchronized boolean spend() {
        boolean has = credit > 0;
        credit -= has ? 1 : 0;
        return has;
    }

    private synchronized void earn(long amount) {
        credit = Math.min(MAX_CREDIT, credit + amount);
    }
}
