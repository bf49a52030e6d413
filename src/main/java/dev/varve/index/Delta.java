package dev.varve.index;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.LongMap;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Changes that RocksDB has not been given yet. Its rows are the content of one journal record; its locations and
 * hints follow from the packs and from those rows. Not thread-safe.
 */
public final class Delta {
    /** Stands, by identity, for the value of a deleted row or location. */
    static final byte[] DELETED = new byte[0];

    static final long NO_HINT = -1;

    private static final int ROW_OVERHEAD = 80;
    private static final int HINT_OVERHEAD = 48;
    private static final int MAX_KEY = 1024;

    final NavigableMap<byte[], byte[]> rows = new TreeMap<>(Delta::compareKeys);
    final Map<Long, byte[]> locations = new HashMap<>();
    private final Map<Hint, LongMap> hints = new EnumMap<>(Hint.class);
    private long weight;

    public Delta() {
        for (Hint hint : Hint.values()) {
            hints.put(hint, new LongMap());
        }
    }

    public static Delta decode(byte[] content) throws VarveException {
        return decode(content, false);
    }

    /** Decodes only the settings, which come first. */
    public static Delta decodeSettings(byte[] content) throws VarveException {
        return decode(content, true);
    }

    private static Delta decode(byte[] content, boolean settingsOnly) throws VarveException {
        Delta delta = new Delta();
        Decoder in = new Decoder(content);
        byte[] key = new byte[0];
        while (in.remaining() > 0) {
            int shared = in.upTo(key.length);
            int more = in.upTo(MAX_KEY - shared);
            key = Arrays.copyOf(key, shared + more);
            System.arraycopy(content, in.skip(more), key, shared, more);
            if (key.length < Table.PREFIX) {
                throw Decoder.malformed("journal record: key");
            }
            if (settingsOnly && !Table.SETTING.holds(key)) {
                break;
            }
            if (shared == 0) {
                Table.checkKnown(key);
            }
            int size = in.upTo(Integer.MAX_VALUE);
            delta.put(key, size == 0 ? DELETED : in.raw(size - 1));
        }
        return delta;
    }

    /** The rows in key order, each key sharing what it can with the one before. */
    public byte[] encode() {
        Encoder out = new Encoder(1024);
        byte[] previous = new byte[0];
        for (Map.Entry<byte[], byte[]> row : rows.entrySet()) {
            byte[] key = row.getKey();
            int shared = Arrays.mismatch(previous, key);
            out.varint(shared).varint(key.length - shared).raw(key, shared, key.length - shared);
            out.varint(isDeleted(row.getValue()) ? 0 : row.getValue().length + 1)
                    .raw(row.getValue());
            previous = key;
        }
        return out.toBytes();
    }

    /** The value that this delta puts under a key, or null. */
    public byte @Nullable [] value(byte[] key) {
        byte[] value = rows.get(key);
        return isDeleted(value) ? null : value;
    }

    /** The rows of a table that this delta puts. */
    public List<Row> puts(Table table) {
        List<Row> found = new ArrayList<>();
        for (Map.Entry<byte[], byte[]> row : rows.tailMap(table.prefix()).entrySet()) {
            if (!table.holds(row.getKey())) {
                break;
            }
            if (!isDeleted(row.getValue())) {
                found.add(new Row(row.getKey(), row.getValue()));
            }
        }
        return found;
    }

    /** The first numbers of the keys of a table that this delta puts or deletes. */
    public List<Long> touched(Table table) {
        List<Long> numbers = new ArrayList<>();
        for (byte[] key : rows.tailMap(table.prefix()).keySet()) {
            if (!table.holds(key)) {
                break;
            }
            numbers.add(ByteBuffer.wrap(key).getLong(1));
        }
        return numbers;
    }

    public void put(byte[] key, byte[] value) {
        byte[] old = rows.put(key, value);
        weight += value.length + (old == null ? key.length + ROW_OVERHEAD : -old.length);
    }

    public void delete(byte[] key) {
        put(key, DELETED);
    }

    public void putHint(Hint hint, long key, long value) {
        hints(hint).put(key, value);
        weight += HINT_OVERHEAD;
    }

    public void putLocation(long segment, byte[] location) {
        locations.put(segment, location);
        weight += location.length + ROW_OVERHEAD;
    }

    public void deleteLocation(long segment) {
        putLocation(segment, DELETED);
    }

    /** Roughly the bytes of memory taken; 0 if there is no change. */
    public long weight() {
        return weight;
    }

    public void addAll(Delta later) {
        later.rows.forEach(this::put);
        later.locations.forEach(this::putLocation);
        for (Hint hint : Hint.values()) {
            for (long key : later.hints(hint).sortedKeys()) {
                putHint(hint, key, later.hints(hint).get(key));
            }
        }
    }

    LongMap hints(Hint hint) {
        return requireNonNull(hints.get(hint));
    }

    /** As {@link Arrays#compareUnsigned}, which is slower for keys this short. */
    private static int compareKeys(byte[] a, byte[] b) {
        int shared = Math.min(a.length, b.length);
        for (int at = 0; at < shared; at++) {
            if (a[at] != b[at]) {
                return (a[at] & 0xff) - (b[at] & 0xff);
            }
        }
        return a.length - b.length;
    }

    static boolean isDeleted(byte @Nullable [] value) {
        return value == DELETED;
    }
}
