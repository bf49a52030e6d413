package dev.varve.index;

import static java.util.Objects.requireNonNull;

import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The index as the running volume sees it: new changes, over the changes being committed, over the {@link Projection}.
 * Changes wait in memory until their journal record is durable, so RocksDB never outruns the truth.
 *
 * <p>Thread-safe. Each call is atomic; callers lock to make several calls consistent.
 */
public final class Index {
    private static final int PAGE = 1024;

    private final Projection projection;
    private final Map<Counter, Long> counters = new EnumMap<>(Counter.class);
    private final Set<Counter> changedCounters = EnumSet.noneOf(Counter.class);
    private final Set<Counter> skippedCounters = EnumSet.noneOf(Counter.class);
    private Delta active = new Delta();
    private Delta frozen = new Delta();

    /** The inodes from this number on were made since the last commit began, so all their rows are among the new changes. */
    private long firstNewInode = Long.MAX_VALUE;

    public Index(Projection projection) throws IOException {
        this.projection = projection;
        reload();
    }

    /** The committed part. */
    public Projection projection() {
        return projection;
    }

    /** Forgets the changes that were not committed, and takes the counters from the projection. */
    public synchronized void reload() throws IOException {
        active = new Delta();
        firstNewInode = Long.MAX_VALUE;
        changedCounters.clear();
        for (Counter counter : Counter.values()) {
            byte[] value = projection.get(counter.key());
            counters.put(counter, value == null ? 0 : new Decoder(value).signed());
        }
    }

    public byte @Nullable [] get(byte[] key) throws IOException {
        byte[] value;
        synchronized (this) {
            value = active.rows.get(key);
            if (value == null && isEntryOfNewFolder(key)) {
                return null;
            }
            value = value == null ? frozen.rows.get(key) : value;
        }
        return value == null ? projection.get(key) : Delta.isDeleted(value) ? null : value;
    }

    /**
     * Some of the first rows that start with {@code prefix} and come after the key {@code after}: at most {@code
     * limit}, and none only if there are none.
     */
    public List<Row> scan(byte[] prefix, byte @Nullable [] after, int limit) throws IOException {
        byte[] from = after == null ? prefix : Arrays.copyOf(after, after.length + 1);
        byte[] to = endOf(prefix);
        while (true) {
            // Each layer is complete only up to its last row, unless it ran out; the merge holds up to the least.
            NavigableMap<byte[], byte[]> merged = new TreeMap<>(Arrays::compareUnsigned);
            byte[] complete;
            synchronized (this) {
                complete = copyRows(active, from, copyRows(frozen, from, to, limit, merged), limit, merged);
            }
            List<Row> committed = projection.scan(from, complete, limit);
            if (merged.isEmpty()) {
                return committed;
            }
            for (Row row : committed) {
                merged.putIfAbsent(row.key(), row.value());
            }
            if (Projection.mayHaveMore(committed, limit)) {
                byte[] last = committed.get(committed.size() - 1).key();
                complete = Arrays.copyOf(last, last.length + 1);
            }
            List<Row> rows = new ArrayList<>();
            for (Map.Entry<byte[], byte[]> row : merged.headMap(complete).entrySet()) {
                if (rows.size() < limit && !Delta.isDeleted(row.getValue())) {
                    rows.add(new Row(row.getKey(), row.getValue()));
                }
            }
            if (!rows.isEmpty() || Arrays.equals(complete, to)) {
                return rows;
            }
            from = complete;
        }
    }

    /** Visits the rows that start with {@code prefix}, a page at a time, holding no lock during the visits. */
    public void forEach(byte[] prefix, Cursor.Visitor<Row> visitor) throws IOException {
        rows(prefix).forEach(visitor);
    }

    public Cursor<Row> rows(byte[] prefix) {
        return new Cursor<>(last -> scan(prefix, last == null ? null : last.key(), PAGE));
    }

    public synchronized void apply(Change change) {
        for (int i = 0; i < change.keys.size(); i++) {
            active.put(change.keys.get(i), change.values.get(i));
        }
        for (Map.Entry<Counter, Long> addition : change.additions.entrySet()) {
            add(addition.getKey(), addition.getValue());
        }
    }

    public synchronized long count(Counter counter) {
        return requireNonNull(counters.get(counter));
    }

    /** Adds to a counter and returns its new value. */
    public synchronized long add(Counter counter, long amount) {
        long value = count(counter) + amount;
        counters.put(counter, value);
        if (counter == Counter.LAST_INODE && amount > 0 && value > amount) {
            firstNewInode = Math.min(firstNewInode, value);
        }
        if (amount != 0) {
            changedCounters.add(counter);
        }
        return value;
    }

    /** Adds to a counter in a way that every open would repeat. The next commit journals that, but is not caused by it. */
    public synchronized void skip(Counter counter, long amount) {
        counters.put(counter, count(counter) + amount);
        if (amount != 0) {
            skippedCounters.add(counter);
            firstNewInode = Long.MAX_VALUE;
        }
    }

    /** The value under a short key, or 0. */
    public long hint(Hint hint, long key) throws IOException {
        return hints(hint, new long[] {key}, true)[0];
    }

    /**
     * The value under each short key, or 0, in one batch. In an index far larger than memory, a block or a feature may
     * go unnoticed; see {@link HintReader}.
     */
    public long[] hints(Hint hint, long[] keys) throws IOException {
        return hints(hint, keys, false);
    }

    private long[] hints(Hint hint, long[] keys, boolean exact) throws IOException {
        long[] values = new long[keys.length];
        long[] missing = new long[keys.length];
        int count = 0;
        synchronized (this) {
            for (int i = 0; i < keys.length; i++) {
                values[i] = active.hints(hint).get(keys[i]);
                values[i] = values[i] == 0 ? frozen.hints(hint).get(keys[i]) : values[i];
                if (values[i] == 0) {
                    missing[count++] = keys[i];
                }
            }
        }
        long[] found = count == 0 ? missing : projection.hints(hint, Arrays.copyOf(missing, count), exact);
        int next = 0;
        for (int i = 0; i < keys.length; i++) {
            values[i] = values[i] == 0 ? found[next++] : Math.max(values[i], 0);
        }
        return values;
    }

    /** Whether the index is so large that a look-up of a hint is likely to read from the disk. */
    public boolean outgrowsMemory() throws IOException {
        return projection.outgrowsMemory();
    }

    public synchronized void putHint(Hint hint, long key, long value) {
        active.putHint(hint, key, value);
    }

    public void deleteHint(Hint hint, long key) {
        putHint(hint, key, Delta.NO_HINT);
    }

    public byte @Nullable [] location(long segment) throws IOException {
        byte[] value;
        synchronized (this) {
            value = active.locations.get(segment);
            value = value == null ? frozen.locations.get(segment) : value;
        }
        return value == null ? projection.location(segment) : Delta.isDeleted(value) ? null : value;
    }

    /** Edits the new changes directly and atomically. */
    public synchronized void edit(Consumer<Delta> editor) {
        editor.accept(active);
    }

    /** Roughly the memory that the changes take that no commit has begun on. */
    public synchronized long pendingWeight() {
        return active.weight() + changedCounters.size();
    }

    /** Sets the new changes aside for a commit, and returns them. They stay visible until {@link #retire}. */
    public synchronized Delta freeze() {
        // Every record states these, or losing one record could let a number be used again that a later one names.
        changedCounters.addAll(EnumSet.range(Counter.LAST_INODE, Counter.LAST_PACK));
        changedCounters.addAll(skippedCounters);
        skippedCounters.clear();
        for (Counter counter : changedCounters) {
            active.put(counter.key(), new Encoder().signed(count(counter)).toBytes());
        }
        changedCounters.clear();
        firstNewInode = Long.MAX_VALUE;
        Delta changes = active;
        active = new Delta();
        if (frozen.weight() == 0) {
            frozen = changes;
        } else {
            frozen.addAll(changes);
        }
        return changes;
    }

    /** All that was frozen since the last {@link #retire}: more than one commit's, if the projection refused a write. */
    public synchronized Delta frozen() {
        return frozen;
    }

    /** Forgets the frozen changes, which the projection now has. */
    public synchronized void retire() {
        frozen = new Delta();
    }

    /** Filling a new folder asks whether each name is free, and this spares RocksDB those questions. */
    private boolean isEntryOfNewFolder(byte[] key) {
        if (!Table.ENTRY.holds(key)) {
            return false;
        }
        long folder = ByteBuffer.wrap(key).getLong(1);
        return folder >= firstNewInode && folder <= count(Counter.LAST_INODE);
    }

    /** Copies the first rows of a range, and returns the key up to which the copy is complete. */
    private static byte[] copyRows(Delta delta, byte[] from, byte[] to, int limit, Map<byte[], byte[]> into) {
        int live = 0;
        for (Map.Entry<byte[], byte[]> row : delta.rows.subMap(from, to).entrySet()) {
            if (live == limit) {
                return row.getKey();
            }
            into.put(row.getKey(), row.getValue());
            live += Delta.isDeleted(row.getValue()) ? 0 : 1;
        }
        return to;
    }

    static byte[] endOf(byte[] prefix) {
        int length = prefix.length;
        while (prefix[length - 1] == (byte) 0xff) {
            length--;
        }
        byte[] end = Arrays.copyOf(prefix, length);
        end[length - 1]++;
        return end;
    }
}
