package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Snapshot;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** The column families of an open database, by name, with their entries as RocksDB holds them. */
record Families(RocksDB db, Map<String, ColumnFamilyHandle> handles, WriteOptions unlogged) {
    ColumnFamilyHandle named(String name) {
        return requireNonNull(handles.get(name));
    }

    byte @Nullable [] get(String family, byte[] key) throws RocksDBException {
        return db.get(named(family), key);
    }

    byte @Nullable [] get(String family, byte[] key, Snapshot snapshot) throws RocksDBException {
        try (ReadOptions read = new ReadOptions().setSnapshot(snapshot)) {
            return db.get(named(family), read, key);
        }
    }

    List<Row> scan(String family, byte[] from, byte[] to, int limit, int maxBytes, @Nullable Snapshot snapshot)
            throws RocksDBException {
        List<Row> rows = new ArrayList<>();
        try (Slice bound = new Slice(to);
                ReadOptions read = new ReadOptions().setIterateUpperBound(bound).setSnapshot(snapshot);
                RocksIterator iterator = db.newIterator(named(family), read)) {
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

    void write(WriteBatch batch) throws RocksDBException {
        db.write(unlogged, batch);
    }

    /** The value may be {@link Delta#DELETED}. */
    static void add(WriteBatch batch, ColumnFamilyHandle family, byte[] key, byte[] value) throws RocksDBException {
        if (Delta.isDeleted(value)) {
            batch.delete(family, key);
        } else {
            batch.put(family, key, value);
        }
    }

    /** The value is positive or {@link Delta#NO_HINT}. Keys enter the memtable several times faster if they are sorted. */
    void addHint(WriteBatch batch, Hint hint, long key, long value, long mask) throws RocksDBException {
        byte[] stored = value == Delta.NO_HINT
                ? Delta.DELETED
                : new Encoder(10).varint(value ^ mask).toBytes();
        add(batch, named(hint.family()), Rocks.key(key), stored);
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
}
