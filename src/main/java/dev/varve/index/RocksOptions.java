package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.rocksdb.AbstractNativeReference;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;

/** How RocksDB is set up, and the native objects that this takes. */
final class RocksOptions implements AutoCloseable {
    static final String ROWS = "default";
    static final String LOCATIONS = "locations";

    /** This many new files start a compaction. Closing waits for it, or short commands would only ever cancel it. */
    static final int CROWDED = 8;

    private final Deque<AbstractNativeReference> owned = new ArrayDeque<>();
    private final List<ColumnFamilyDescriptor> families = new ArrayList<>();
    private final DBOptions database;
    private final long cacheBytes;

    /** Half of {@code memory} caches blocks, filters and indexes; the memtables stay within the rest. */
    RocksOptions(long memory) {
        cacheBytes = memory / 2;
        Cache cache = own(new LRUCache(cacheBytes, 2, false, 0.7));
        database = own(new DBOptions())
                .setCreateIfMissing(true)
                .setCreateMissingColumnFamilies(true)
                // There is no write-ahead log, so all families must reach the disk as of one journal position.
                .setAtomicFlush(true)
                .setAvoidFlushDuringShutdown(true)
                .setDbWriteBufferSize(memory / 4)
                .setAllowConcurrentMemtableWrite(false)
                .setMaxBackgroundJobs(2)
                .setMaxOpenFiles(512)
                // In 64 shards, some files would keep evicting each other long before the limit.
                .setTableCacheNumshardbits(0)
                .setMaxFileOpeningThreads(1)
                .setAllowFAllocate(false)
                .setStatsDumpPeriodSec(0)
                .setStatsPersistPeriodSec(0)
                .setMaxManifestFileSize(1 << 20)
                .setLogger(own(new Silence()));
        families.add(family(ROWS, cache, memory, CompressionType.ZSTD_COMPRESSION, 8 << 10));
        families.add(family(LOCATIONS, cache, memory, CompressionType.LZ4_COMPRESSION, 4 << 10));
        for (Hint hint : Hint.values()) {
            families.add(family(hint.family(), cache, memory, CompressionType.LZ4_COMPRESSION, 4 << 10));
        }
    }

    long cacheBytes() {
        return cacheBytes;
    }

    DBOptions database() {
        return database;
    }

    List<ColumnFamilyDescriptor> families() {
        return families;
    }

    @Override
    public void close() {
        while (!owned.isEmpty()) {
            owned.pop().close();
        }
    }

    private ColumnFamilyDescriptor family(
            String name, Cache cache, long memory, CompressionType compression, int block) {
        // Partitioned filters and indexes live in the cache, so memory does not grow with the volume.
        BlockBasedTableConfig table = new BlockBasedTableConfig()
                .setBlockCache(cache)
                .setBlockSize(block)
                .setMetadataBlockSize(16 << 10)
                .setCacheIndexAndFilterBlocks(true)
                .setCacheIndexAndFilterBlocksWithHighPriority(true)
                .setIndexType(IndexType.kTwoLevelIndexSearch)
                .setPinTopLevelIndexAndFilter(true)
                .setPinL0FilterAndIndexBlocksInCache(true);
        if (!name.equals(LOCATIONS)) {
            table.setFilterPolicy(own(new BloomFilter(10))).setPartitionFilters(true);
        }
        ColumnFamilyOptions options = own(new ColumnFamilyOptions())
                .setTableFormatConfig(table)
                .setCompressionType(compression)
                .setWriteBufferSize(memory / 8)
                // Every start clears this filter, and fresh memory is slow. Locations are seldom asked for in vain.
                .setMemtablePrefixBloomSizeRatio(name.equals(LOCATIONS) ? 0 : 0.02)
                .setMemtableWholeKeyFiltering(true)
                .setLevel0FileNumCompactionTrigger(CROWDED)
                .setTargetFileSizeBase(16 << 20)
                .setMaxBytesForLevelBase(64 << 20);
        return new ColumnFamilyDescriptor(name.getBytes(UTF_8), options);
    }

    private <T extends AbstractNativeReference> T own(T object) {
        owned.push(object);
        return object;
    }

    /** Keeps RocksDB's info log out of the volume; its failures reach the caller as exceptions. */
    private static final class Silence extends org.rocksdb.Logger {
        Silence() {
            super(InfoLogLevel.HEADER_LEVEL);
        }

        @Override
        protected void log(InfoLogLevel level, String message) {}
    }
}
