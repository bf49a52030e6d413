package dev.varve.index;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.Encryption;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

/**
 * The committed part of the index, in its folder. It is opened read-only until the first write, so that commands that
 * only read change nothing on disk. Thread-safe; a call after {@link #close} fails cleanly.
 */
public final class Projection implements AutoCloseable {
    private static final int SCAN_BYTES = 1 << 20;
    private static final int PAGE = 2048;
    private static final byte[] END = {(byte) 0xff};

    private final Path folder;
    private final long memory;
    private final @Nullable Encryption encryption;
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private final RecentLocations recent = new RecentLocations();
    private final RecentRows recentRows = new RecentRows();
    private @Nullable Rocks rocks;
    private volatile boolean writable;
    private final AtomicLong writes = new AtomicLong();
    private volatile long flushedWrites;

    private interface Call<T> {
        T on(Rocks rocks) throws RocksDBException, IOException;
    }

    /** Opens the index. If {@code writable}, a missing one is created empty. */
    public Projection(Path folder, long memory, boolean writable, @Nullable Encryption encryption) throws IOException {
        this.encryption = encryption;
        this.folder = folder;
        this.memory = memory;
        loadLibrary();
        reopen(writable);
    }

    public static void loadLibrary() throws IOException {
        RocksLibrary.load();
    }

    /** Deletes an index that is not open. A crash part-way leaves one that fails to open, never one that is wrong. */
    public static void destroy(Path folder) throws IOException {
        if (Files.isDirectory(folder)) {
            Files.deleteIfExists(folder.resolve("CURRENT"));
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
                for (Path file : files) {
                    Files.delete(file);
                }
            }
        }
    }

    /** False if another release laid the index out otherwise. Nothing else may then be read from it. */
    public boolean hasThisLayout() throws IOException {
        return call(Rocks::hasThisLayout);
    }

    /** The number of the last journal record applied. */
    public long position() throws IOException {
        return call(db -> db.layout().position());
    }

    /** Whether the volume's data key has been replaced since the index was begun. */
    public boolean hasOldKey() throws IOException {
        return call(db -> db.layout().hasOldKey());
    }

    public byte @Nullable [] get(byte[] key) throws IOException {
        return call(db -> Optional.ofNullable(recentRows.get(key, db))).orElse(null);
    }

    /** Some of the first rows in {@code [from, to)}, at most {@code limit}; none only if there are none. */
    List<Row> scan(byte[] from, byte[] to, int limit) throws IOException {
        return call(db -> db.layout().scan(RocksOptions.ROWS, from, to, limit, SCAN_BYTES, null));
    }

    /** Whether a scan stopped at one of its limits rather than at the end of its range. */
    static boolean mayHaveMore(List<Row> rows, int limit) {
        int bytes = 0;
        for (Row row : rows) {
            bytes += row.value().length;
        }
        return rows.size() == limit || bytes >= SCAN_BYTES;
    }

    /** The rows of all tables after a key, or from the first if it is null. */
    public Cursor<Row> rowsAfter(byte @Nullable [] key) {
        return cursor(RocksOptions.ROWS, key == null ? Table.SETTING.prefix() : successor(key), END, null);
    }

    public Cursor<Row> rows(Table table) {
        return cursor(RocksOptions.ROWS, table.prefix(), Index.endOf(table.prefix()), null);
    }

    /** The locations of all segments, keyed by their numbers. */
    public Cursor<Row> locations() {
        return cursor(RocksOptions.LOCATIONS, Rocks.key(1), END, null);
    }

    /** No write may overlap the call. */
    public Snapshot snapshot() throws IOException {
        return call(db -> new Snapshot(db, db.layout().position()));
    }

    /** The rows as they were at one position, whatever is written later. */
    public final class Snapshot implements AutoCloseable {
        private final Rocks owner;
        private final org.rocksdb.Snapshot view;
        private final long position;

        private Snapshot(Rocks owner, long position) throws RocksDBException {
            this.owner = owner;
            this.view = owner.snapshot();
            this.position = position;
        }

        public long position() {
            return position;
        }

        public Cursor<Row> rows() {
            return cursor(RocksOptions.ROWS, Table.SETTING.prefix(), END, this);
        }

        public Cursor<Row> rows(Table table) {
            return cursor(RocksOptions.ROWS, table.prefix(), Index.endOf(table.prefix()), this);
        }

        @Override
        public void close() {
            lock.readLock().lock();
            try {
                owner.release(view);
            } finally {
                lock.readLock().unlock();
            }
        }
    }

    private Cursor<Row> cursor(String family, byte[] from, byte[] to, @Nullable Snapshot snapshot) {
        return new Cursor<>(last -> call(db -> {
            if (snapshot != null && snapshot.owner != db) {
                throw new VarveException(Reason.UNAVAILABLE, "the index was reopened meanwhile; try again");
            }
            byte[] start = last == null ? from : successor(last.key());
            return db.layout().scan(family, start, to, PAGE, SCAN_BYTES, snapshot == null ? null : snapshot.view);
        }));
    }

    private static byte[] successor(byte[] key) {
        return Arrays.copyOf(key, key.length + 1);
    }

    public byte @Nullable [] location(long segment) throws IOException {
        // Within the lock, or a restart's half-replayed locations would show.
        return call(db -> Optional.ofNullable(recent.get(segment, db))).orElse(null);
    }

    long[] hints(Hint hint, long[] keys, boolean exact) throws IOException {
        return call(db -> db.hints(hint, keys, exact));
    }

    boolean outgrowsMemory() throws IOException {
        return call(db -> db.outgrowsMemory());
    }

    /** Applies a delta whose journal record, and the data that it refers to, are durable. One thread at a time. */
    public void write(Delta delta, long position) throws IOException {
        makeWritable();
        call(db -> {
            db.layout().write(delta, position);
            writes.incrementAndGet();
            recentRows.clear();
            recent.written(delta.locations);
            return true;
        });
    }

    /** Makes what was written durable, so that the journal up to its position need not be replayed. */
    public void flush() throws IOException {
        long written = writes.get();
        if (flushedWrites < written) {
            call(db -> {
                db.flush();
                db.awaitCompactions();
                return true;
            });
            flushedWrites = written;
        }
    }

    /** Rewrites the families in which at least this share of entries is deleted, which gives their space back. */
    public void compact(double minDeletedShare) throws IOException {
        makeWritable();
        call(db -> {
            db.compact(minDeletedShare);
            writes.incrementAndGet();
            return true;
        });
    }

    /** Ends a compaction that is under way, and refuses later ones. For any thread. */
    public void cancelCompaction() {
        try {
            call(Rocks::cancelCompaction);
        } catch (IOException e) {
            // An index that is not open does not compact.
        }
    }

    /** The share of the rows in the index's files that is deleted, but still takes space. */
    public double deletedShareOfRows() throws IOException {
        return call(db -> db.layout().deletedShare(RocksOptions.ROWS));
    }

    /** The size of the files that hold rows. */
    public long rowBytes() throws IOException {
        return call(db -> db.files(RocksOptions.ROWS).stream()
                .mapToLong(file -> file.size())
                .sum());
    }

    /** Reads every file and checks its checksums, running {@code between} before each. */
    public void verify(Action between) throws IOException {
        call(db -> {
            db.verify(between);
            return true;
        });
    }

    /**
     * Reopens the index, which clears RocksDB's memory of a failed write and forgets all that was not flushed, then
     * lets {@code catchUp} write that again. If either fails, reads fail until a later call succeeds.
     */
    public void restart(Action catchUp) throws IOException {
        lock.writeLock().lock();
        boolean done = false;
        try {
            reopen(true);
            catchUp.run();
            done = true;
        } finally {
            if (!done) {
                close();
            }
            lock.writeLock().unlock();
        }
    }

    /** Closes the index and deletes it, so that the next open rebuilds it. */
    public void discard() {
        close();
        try {
            destroy(folder);
        } catch (IOException e) {
            // It stays as it is, and its damage is reported again.
        }
    }

    /** Closes without flushing. */
    @Override
    public void close() {
        lock.writeLock().lock();
        try {
            if (rocks != null) {
                rocks.close();
                rocks = null;
                recent.clear();
                recentRows.clear();
            }
        } finally {
            lock.writeLock().unlock();
        }
    }

    private void makeWritable() throws IOException {
        if (writable) {
            return;
        }
        long position = position();
        byte[] commit = get(Setting.COMMIT.key());
        try {
            reopen(true);
        } catch (IOException e) {
            reopen(false);
            throw e;
        }
        if (position() != position || !Arrays.equals(get(Setting.COMMIT.key()), commit)) {
            close();
            throw new VarveException(Reason.DAMAGED, "the index " + folder + " was replaced while it was open");
        }
    }

    private void reopen(boolean forWriting) throws IOException {
        lock.writeLock().lock();
        try {
            close();
            rocks = Rocks.open(RocksFolder.of(folder), memory, forWriting, encryption);
            writable = forWriting;
        } catch (RocksDBException e) {
            throw explain(e);
        } finally {
            lock.writeLock().unlock();
        }
    }

    private <T> T call(Call<T> call) throws IOException {
        lock.readLock().lock();
        try {
            if (rocks == null) {
                throw new VarveException(Reason.CLOSED, "the volume is closed");
            }
            return call.on(rocks);
        } catch (RocksDBException e) {
            throw explain(e);
        } finally {
            lock.readLock().unlock();
        }
    }

    IOException explain(RocksDBException e) {
        Status status = e.getStatus();
        String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
        // RocksDB has a code for ENOSPC; other errors of the host show only at the end of its message.
        if ((status != null && status.getSubCode() == Status.SubCode.NoSpace) || cause.endsWith("quota exceeded")) {
            return new VarveException(Reason.NO_SPACE, "the disk that holds " + folder + " is full", e);
        }
        if (cause.contains(": Too many open files")) {
            return new VarveException(
                    Reason.UNAVAILABLE, "cannot use the index " + folder + ": too many open files", e);
        }
        if (status != null && status.getCode() == Status.Code.Corruption) {
            return new VarveException(
                    Reason.DAMAGED, "the index " + folder + " is damaged (" + cause + "); run `varve reindex`", e);
        }
        return new IOException("cannot use the index " + folder + " (" + cause + "); `varve reindex` rebuilds it", e);
    }
}
