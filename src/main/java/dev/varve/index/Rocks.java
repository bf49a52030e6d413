package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.storage.Action;
import dev.varve.storage.Encoder;
import dev.varve.storage.LongMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Snapshot;
import org.rocksdb.SstFileReader;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** One open RocksDB database. The caller makes sure that no call overlaps or follows {@link #close}. */
final class Rocks implements AutoCloseable {
    /** Tag 0 belongs to no table. */
    private static final byte[] POSITION = {0};

    private static final byte[] LAYOUT_KEY = {0, 1};

    /** Raise it when the families, the locations or the hints change: an index of another layout is rebuilt. */
    private static final byte[] LAYOUT = {1};

    private final RocksOptions options;
    private final RocksFolder folder;
    private final RocksDB db;
    private final Map<String, ColumnFamilyHandle> families = new HashMap<>();
    private final Set<Snapshot> snapshots = ConcurrentHashMap.newKeySet();
    private final CompactRangeOptions compaction = new CompactRangeOptions()
            .setBottommostLevelCompaction(CompactRangeOptions.BottommostLevelCompaction.kForceOptimized);
    private final WriteOptions unlogged;
    private final HintReader hints;

    private Rocks(RocksOptions options, RocksFolder folder, RocksDB db, List<ColumnFamilyHandle> handles) {
        this.options = options;
        this.folder = folder;
        this.db = db;
        this.unlogged = new WriteOptions().setDisableWAL(true);
        for (int i = 0; i < handles.size(); i++) {
            families.put(new String(options.families().get(i).getName(), UTF_8), handles.get(i));
        }
        this.hints = new HintReader(db, hint -> family(hint.family()), options.cacheBytes(), System::nanoTime);
    }

    /** Takes over the folder, even if it fails. */
    static Rocks open(RocksFolder folder, long memory, boolean writable) throws RocksDBException {
        RocksOptions options = null;
        Rocks opened = null;
        try {
            options = new RocksOptions(memory);
            List<ColumnFamilyHandle> handles = new ArrayList<>();
            RocksDB db = writable
                    ? RocksDB.open(options.database(), folder.name(), options.families(), handles)
                    : RocksDB.openReadOnly(options.database(), folder.name(), options.families(), handles);
            opened = new Rocks(options, folder, db, handles);
            return opened;
        } finally {
            if (opened == null) {
                folder.close();
                if (options != null) {
                    options.close();
                }
            }
        }
    }

    static byte[] key(long number) {
        return new Encoder(Long.BYTES).fixed(number, Long.BYTES).array();
    }

    long position() throws RocksDBException {
        byte[] value = get(RocksOptions.ROWS, POSITION);
        return value == null ? 0 : ByteBuffer.wrap(value).getLong();
    }

    /** An empty index suits every layout. */
    boolean hasThisLayout() throws RocksDBException {
        byte[] layout = get(RocksOptions.ROWS, LAYOUT_KEY);
        return layout == null ? get(RocksOptions.ROWS, POSITION) == null : Arrays.equals(layout, LAYOUT);
    }

    byte @Nullable [] get(String family, byte[] key) throws RocksDBException {
        return db.get(family(family), key);
    }

    HintReader hints() {
        return hints;
    }

    /** The rows in {@code [from, to)}: at most {@code limit}, and no more once they hold {@code maxBytes}. */
    List<Row> scan(String family, byte[] from, byte[] to, int limit, int maxBytes, @Nullable Snapshot snapshot)
            throws RocksDBException {
        List<Row> rows = new ArrayList<>();
        try (Slice bound = new Slice(to);
                ReadOptions read = new ReadOptions().setIterateUpperBound(bound).setSnapshot(snapshot);
                RocksIterator iterator = db.newIterator(family(family), read)) {
            int bytes = 0;
            for (iterator.seek(from); iterator.isValid(); iterator.next()) {
                Row row = new Row(iterator.key(), iterator.value());
                rows.add(row);
                bytes += row.value().length;
                if (rows.size() == limit || bytes >= maxBytes) {
                    break;
                }
            }
            iterator.status();
        }
        return rows;
    }

    Snapshot snapshot() {
        Snapshot snapshot = db.getSnapshot();
        snapshots.add(snapshot);
        return snapshot;
    }

    /** Does nothing once the database is closed. */
    void release(Snapshot snapshot) {
        if (snapshots.remove(snapshot)) {
            db.releaseSnapshot(snapshot);
        }
    }

    /** Applies a delta and the journal position that it leads to, atomically. */
    void write(Delta delta, long position) throws RocksDBException {
        try (WriteBatch batch = new WriteBatch()) {
            for (Map.Entry<byte[], byte[]> row : delta.rows.entrySet()) {
                add(batch, family(RocksOptions.ROWS), row.getKey(), row.getValue());
            }
            for (Map.Entry<Long, byte[]> location : delta.locations.entrySet()) {
                add(batch, family(RocksOptions.LOCATIONS), key(location.getKey()), location.getValue());
            }
            for (Hint hint : Hint.values()) {
                LongMap map = delta.hints(hint);
                ColumnFamilyHandle family = family(hint.family());
                // Sorted keys enter the memtable several times faster.
                for (long key : map.sortedKeys()) {
                    long value = map.get(key);
                    add(
                            batch,
                            family,
                            key(key),
                            value == Delta.NO_HINT
                                    ? Delta.DELETED
                                    : new Encoder(10).varint(value).toBytes());
                }
            }
            batch.put(POSITION, key(position));
            batch.put(LAYOUT_KEY, LAYOUT);
            db.write(unlogged, batch);
        }
    }

    void flush() throws RocksDBException {
        try (FlushOptions wait = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
            db.flush(wait, List.copyOf(families.values()));
        }
    }

    /** Waits until no family has too many new files. */
    void awaitCompactions() throws RocksDBException {
        boolean interrupted = false;
        for (ColumnFamilyHandle family : families.values()) {
            while (Integer.parseInt(db.getProperty(family, "rocksdb.num-files-at-level0")) >= RocksOptions.CROWDED
                    && db.getLongProperty("rocksdb.background-errors") == 0) {
                // An interrupted thread would not sleep.
                interrupted |= Thread.interrupted();
                LockSupport.parkNanos(5_000_000);
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    void compact(double minDeletedShare) throws RocksDBException, VarveException {
        try {
            for (String name : families.keySet()) {
                if (deletedShare(name) >= minDeletedShare) {
                    db.compactRange(family(name), null, null, compaction);
                }
            }
        } catch (RocksDBException e) {
            if (compaction.canceled()) {
                throw new VarveException(VarveException.Reason.CLOSED, "the volume is being closed", e);
            }
            throw e;
        }
    }

    boolean cancelCompaction() {
        return compaction.setCanceled(true).canceled();
    }

    /** Each deletion makes garbage of itself and of the entry that it deletes. */
    double deletedShare(String family) {
        List<LiveFileMetaData> files = files(family);
        return 2.0
                * files.stream().mapToLong(LiveFileMetaData::numDeletions).sum()
                / Math.max(
                        1,
                        files.stream().mapToLong(LiveFileMetaData::numEntries).sum());
    }

    List<LiveFileMetaData> files(String family) {
        return db.getLiveFilesMetaData().stream()
                .filter(file -> new String(file.columnFamilyName(), UTF_8).equals(family))
                .toList();
    }

    void verify(Action between) throws RocksDBException, IOException {
        for (LiveFileMetaData file : db.getLiveFilesMetaData()) {
            between.run();
            try (Options plain = new Options();
                    SstFileReader reader = new SstFileReader(plain)) {
                reader.open(folder.name() + file.fileName());
                reader.verifyChecksum();
            } catch (RocksDBException e) {
                // A compaction may have replaced the file meanwhile.
                if (db.getLiveFilesMetaData().stream()
                        .anyMatch(now -> now.fileName().equals(file.fileName()))) {
                    throw e;
                }
            }
        }
    }

    @Override
    public void close() {
        snapshots.forEach(this::release);
        for (ColumnFamilyHandle family : families.values()) {
            family.close();
        }
        db.close();
        unlogged.close();
        hints.close();
        compaction.close();
        folder.close();
        options.close();
    }

    private ColumnFamilyHandle family(String name) {
        return requireNonNull(families.get(name));
    }

    private static void add(WriteBatch batch, ColumnFamilyHandle family, byte[] key, byte[] value)
            throws RocksDBException {
        if (Delta.isDeleted(value)) {
            batch.delete(family, key);
        } else {
            batch.put(family, key, value);
        }
    }
}
