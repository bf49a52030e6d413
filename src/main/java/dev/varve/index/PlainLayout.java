package dev.varve.index;

import dev.varve.storage.LongMap;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;
import org.rocksdb.WriteBatch;

/** Each row, location and hint is one entry of RocksDB. */
final class PlainLayout extends Layout {
    private final Families families;

    PlainLayout(Families families) {
        this.families = families;
    }

    @Override
    byte[] number() {
        return new byte[] {1};
    }

    @Override
    long position() throws RocksDBException {
        byte[] value = get(RocksOptions.ROWS, POSITION);
        return value == null ? 0 : ByteBuffer.wrap(value).getLong();
    }

    @Override
    byte @Nullable [] get(String family, byte[] key) throws RocksDBException {
        return families.get(family, key);
    }

    @Override
    List<Row> scan(String family, byte[] from, byte[] to, int limit, int maxBytes, @Nullable Snapshot snapshot)
            throws RocksDBException {
        return families.scan(family, from, to, limit, maxBytes, snapshot);
    }

    @Override
    void write(Delta delta, long position) throws RocksDBException {
        try (WriteBatch batch = new WriteBatch()) {
            for (Map.Entry<byte[], byte[]> row : delta.rows.entrySet()) {
                Families.add(batch, families.named(RocksOptions.ROWS), row.getKey(), row.getValue());
            }
            for (Map.Entry<Long, byte[]> location : delta.locations.entrySet()) {
                Families.add(
                        batch,
                        families.named(RocksOptions.LOCATIONS),
                        Rocks.key(location.getKey()),
                        location.getValue());
            }
            for (Hint hint : Hint.values()) {
                LongMap hints = delta.hints(hint);
                for (long key : hints.sortedKeys()) {
                    families.addHint(batch, hint, key, hints.get(key), 0);
                }
            }
            batch.put(POSITION, Rocks.key(position));
            batch.put(NUMBER, number());
            families.write(batch);
        }
    }

    @Override
    double deletedShare(String family) {
        return families.deletedShare(family);
    }
}
