package dev.varve.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.crypto.Encryption;
import dev.varve.storage.Action;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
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
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;
import org.rocksdb.SstFileReader;
import org.rocksdb.WriteOptions;

/** One open RocksDB database. The caller makes sure that no call overlaps or follows {@link #close}. */
final class Rocks implements AutoCloseable {
    private final RocksOptions options;
    private final RocksFolder folder;
    private final RocksDB db;
    private final Families families;
    private final Layout layout;
    private final Set<Snapshot> snapshots = ConcurrentHashMap.newKeySet();
    private final CompactRangeOptions compaction = new CompactRangeOptions()
            .setBottommostLevelCompaction(CompactRangeOptions.BottommostLevelCompaction.kForceOptimized);

    private final HintReader hints;

    private Rocks(
            RocksOptions options,
            RocksFolder folder,
            RocksDB db,
            List<ColumnFamilyHandle> handles,
            @Nullable Encryption encryption) {
        this.options = options;
        this.folder = folder;
        this.db = db;
        Map<String, ColumnFamilyHandle> named = new HashMap<>();
        for (int i = 0; i < handles.size(); i++) {
            named.put(new String(options.families().get(i).getName(), UTF_8), handles.get(i));
        }
        this.families = new Families(db, named, new WriteOptions().setDisableWAL(true));
        this.layout = encryption == null
                ? new PlainLayout(families)
                : new SealedLayout(families, encryption, options.cacheBytes() / 2);
        this.hints = new HintReader(db, hint -> families.named(hint.family()), options.cacheBytes(), System::nanoTime);
    }

    /** Takes over the folder, even if it fails. */
    static Rocks open(RocksFolder folder, long memory, boolean writable, @Nullable Encryption encryption)
            throws RocksDBException {
        RocksOptions options = null;
        Rocks opened = null;
        try {
            options = new RocksOptions(memory);
            List<ColumnFamilyHandle> handles = new ArrayList<>();
            RocksDB db = writable
                    ? RocksDB.open(options.database(), folder.name(), options.families(), handles)
                    : RocksDB.openReadOnly(options.database(), folder.name(), options.families(), handles);
            opened = new Rocks(options, folder, db, handles, encryption);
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

    Layout layout() {
        return layout;
    }

    /** An empty index suits every layout. */
    boolean hasThisLayout() throws RocksDBException {
        byte[] number = families.get(RocksOptions.ROWS, Layout.NUMBER);
        return number == null
                ? families.get(RocksOptions.ROWS, Layout.POSITION) == null
                : Arrays.equals(number, layout.number());
    }

    /** The value under each short key, or 0. With {@code exact}, no key is passed over. */
    long[] hints(Hint hint, long[] keys, boolean exact) throws RocksDBException, VarveException {
        long[] stored = keys.clone();
        long[] values = layout.disguise(hint, stored);
        List<byte[]> wanted = new ArrayList<>(keys.length);
        for (long key : stored) {
            wanted.add(key(key));
        }
        List<byte @Nullable []> found = hints.find(hint, wanted, exact);
        for (int i = 0; i < values.length; i++) {
            byte[] value = found.get(i);
            values[i] = value == null ? 0 : Math.max(0, values[i] ^ new Decoder(value).varint());
        }
        return values;
    }

    boolean outgrowsMemory() throws RocksDBException {
        return hints.outgrowsMemory();
    }

    Snapshot snapshot() throws RocksDBException {
        Snapshot snapshot = db.getSnapshot();
        snapshots.add(snapshot);
        layout.remember(snapshot);
        return snapshot;
    }

    /** Does nothing once the database is closed. */
    void release(Snapshot snapshot) {
        if (snapshots.remove(snapshot)) {
            layout.forget(snapshot);
            db.releaseSnapshot(snapshot);
        }
    }

    void flush() throws RocksDBException {
        try (FlushOptions wait = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
            db.flush(wait, List.copyOf(families.handles().values()));
        }
    }

    /** Waits until no family has too many new files, or compaction is cancelled. */
    void awaitCompactions() throws RocksDBException {
        boolean interrupted = false;
        for (ColumnFamilyHandle family : families.handles().values()) {
            while (Integer.parseInt(db.getProperty(family, "rocksdb.num-files-at-level0")) >= RocksOptions.CROWDED
                    && db.getLongProperty("rocksdb.background-errors") == 0
                    && !compaction.canceled()) {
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
            for (String name : families.handles().keySet()) {
                if (layout.deletedShare(name) >= minDeletedShare) {
                    db.compactRange(families.named(name), null, null, compaction);
                    layout.compacted(name);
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

    List<LiveFileMetaData> files(String family) {
        return families.files(family);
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
        for (ColumnFamilyHandle family : families.handles().values()) {
            family.close();
        }
        db.close();
        families.unlogged().close();
        layout.close();
        hints.close();
        compaction.close();
        folder.close();
        options.close();
    }
}
