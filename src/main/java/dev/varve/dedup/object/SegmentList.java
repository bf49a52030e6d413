package dev.varve.dedup.object;

import dev.varve.dedup.segments.Extent;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The segment list of an object being written. Full pages wait in memory for a while, so that a copy of a stored
 * object of up to about 2 GB adds no rows at all.  Not thread-safe.
 */
public final class SegmentList {
    private static final int MAX_HELD_PAGES = 128;

    private final ObjectTable table;
    private final NavigableMap<Long, byte[]> held = new TreeMap<>();
    private List<Extent> open = new ArrayList<>();
    private long list;
    private long length;
    private long zeroBytes;

    public SegmentList(ObjectTable table) {
        this.table = table;
    }

    public long length() {
        return length;
    }

    /** The number under which pages have been stored, or 0. */
    public long list() {
        return list;
    }

    public void add(long segment, int size, long repeat) {
        Extent last = open.isEmpty() ? null : open.get(open.size() - 1);
        if (last != null && last.segment() == segment && last.length() == size) {
            open.set(open.size() - 1, new Extent(segment, last.start(), size, last.repeat() + repeat));
        } else {
            // One place stays free for the provisional segment of a snapshot.
            if (open.size() == Page.MAX_EXTENTS - 1) {
                held.put(length, new Page(open).encode(new Encoder(1024)).toBytes());
                open = new ArrayList<>();
                if (held.size() >= MAX_HELD_PAGES) {
                    storeHeldPages();
                }
            }
            open.add(new Extent(segment, length, size, repeat));
        }
        length += size * repeat;
        zeroBytes += segment == Extent.ZEROS ? size * repeat : 0;
    }

    /** The page that holds an offset below {@link #length}. */
    public Page page(long offset) throws IOException {
        Page last = new Page(open);
        if (last.holds(offset)) {
            return new Page(List.copyOf(open));
        }
        Map.Entry<Long, byte[]> entry = held.higherEntry(offset);
        Page page = entry == null ? null : Page.decode(new Decoder(entry.getValue()));
        return page != null && page.holds(offset) ? page : table.storedPage(list, offset);
    }

    /** Stores the list so far as an object, followed by {@code tail} if there is one. The list itself may go on. */
    public PlainObject store(long number, Fingerprint fingerprint, @Nullable Extent tail, boolean provisional) {
        storeHeldPages();
        List<Extent> last = new ArrayList<>(open);
        long zeros = zeroBytes;
        if (tail != null) {
            last.add(tail);
            zeros += tail.isZeros() ? tail.length() : 0;
        }
        PlainObject object = new PlainObject(number, fingerprint, zeros, list, new Page(last), provisional);
        table.put(object, object.encode().toBytes());
        return object;
    }

    private void storeHeldPages() {
        if (list == 0 && !held.isEmpty()) {
            list = table.nextNumber();
        }
        for (Map.Entry<Long, byte[]> page : held.entrySet()) {
            table.putPage(list, page.getKey(), page.getValue());
        }
        held.clear();
    }
}
