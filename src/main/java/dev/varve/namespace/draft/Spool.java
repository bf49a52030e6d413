package dev.varve.namespace.draft;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.util.BitSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The pages of a draft that were written out of order, in a {@link SpoolFile}.
 * One bit for each page says whether it is here. Not thread-safe.
 */
final class Spool implements Closeable {
    static final int PAGE = 4096;

    /** Pages are kept in groups, so that far-apart writes cost little memory and need no offset beyond the host's limit. */
    private static final int GROUP = 4096;

    private static final long GROUP_BYTES = (long) GROUP * PAGE;

    private final SpoolFile file;
    private final NavigableMap<Long, Group> groups = new TreeMap<>();
    private final BitSet usedSlots = new BitSet();

    /** {@code slot} is its place in the file. */
    private record Group(int slot, BitSet pages) {}

    Spool(Spools spools) throws IOException {
        file = new SpoolFile(spools);
    }

    boolean holds(long offset) {
        Group group = groups.get(offset / GROUP_BYTES);
        return group != null && group.pages.get((int) (offset / PAGE % GROUP));
    }

    /** The first offset from {@code offset} on that is in a spooled page, or {@link Long#MAX_VALUE}. */
    long nextHeld(long offset) {
        long page = offset / PAGE;
        for (Map.Entry<Long, Group> group : groups.tailMap(page / GROUP, true).entrySet()) {
            long first = group.getKey() * GROUP;
            int bit = group.getValue().pages.nextSetBit((int) Math.max(0, page - first));
            if (bit >= 0) {
                return Math.max(offset, (first + bit) * PAGE);
            }
        }
        return Long.MAX_VALUE;
    }

    /** Where some of the spooled pages from the one at {@code offset} on end. */
    long heldEnd(long offset) {
        long first = offset / PAGE / GROUP * GROUP;
        return (first + requireNonNull(groups.get(first / GROUP)).pages.nextClearBit((int) (offset / PAGE - first)))
                * PAGE;
    }

    /** Writes whole pages. */
    void write(long offset, byte[] pages) throws IOException {
        for (int done = 0; done < pages.length; ) {
            long at = offset + done;
            int count = (int) Math.min(pages.length - done, GROUP_BYTES - at % GROUP_BYTES);
            Group group = groups.computeIfAbsent(at / GROUP_BYTES, unused -> newGroup());
            file.write(placeOf(at), pages, done, count);
            int first = (int) (at / PAGE % GROUP);
            group.pages.set(first, first + count / PAGE);
            done += count;
        }
    }

    /** Reads spooled bytes, up to {@link #heldEnd} at most. */
    void read(long offset, byte[] into, int at, int count) throws IOException {
        file.read(placeOf(offset), into, at, count);
    }

    /** Forgets all from {@code size} on; the rest of that page becomes zeros. */
    void truncate(long size) throws IOException {
        long pages = (size + PAGE - 1) / PAGE;
        if (size % PAGE != 0 && holds(size)) {
            byte[] page = new byte[PAGE];
            read(size - size % PAGE, page, 0, (int) (size % PAGE));
            write(size - size % PAGE, page);
        }
        Map<Long, Group> beyond = groups.tailMap(pages / GROUP, false);
        beyond.values().forEach(group -> usedSlots.clear(group.slot));
        beyond.clear();
        Group last = groups.get(pages / GROUP);
        if (last != null) {
            last.pages.clear((int) (pages % GROUP), GROUP);
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private Group newGroup() {
        int slot = usedSlots.nextClearBit(0);
        usedSlots.set(slot);
        return new Group(slot, new BitSet());
    }

    private long placeOf(long offset) {
        return requireNonNull(groups.get(offset / GROUP_BYTES)).slot * GROUP_BYTES + offset % GROUP_BYTES;
    }
}
