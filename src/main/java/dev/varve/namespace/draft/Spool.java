package dev.varve.namespace.draft;

import static java.util.Objects.requireNonNull;

import dev.varve.storage.LocalStorage;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The pages of a draft that were written out of order, in a sparse file that has no name and so vanishes with its
 * process. One bit for each page says whether it is here. Not thread-safe.
 */
final class Spool implements Closeable {
    static final int PAGE = 4096;

    /** Pages are kept in groups, so that far-apart writes cost little memory and need no offset beyond the host's limit. */
    private static final int GROUP = 4096;

    private static final long GROUP_BYTES = (long) GROUP * PAGE;

    private final Path folder;
    private final RandomAccessFile file;
    private final NavigableMap<Long, Group> groups = new TreeMap<>();
    private final BitSet usedSlots = new BitSet();

    /** {@code slot} is its place in the file. */
    private record Group(int slot, BitSet pages) {}

    Spool(Path folder) throws IOException {
        this.folder = folder;
        Path path = folder.resolve(
                "spool-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
        try {
            file = new RandomAccessFile(path.toFile(), "rw");
            Files.delete(path);
        } catch (IOException e) {
            throw LocalStorage.explain(e, folder);
        }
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
            try {
                seek(at);
                file.write(pages, done, count);
            } catch (IOException e) {
                throw LocalStorage.explain(e, folder);
            }
            int first = (int) (at / PAGE % GROUP);
            group.pages.set(first, first + count / PAGE);
            done += count;
        }
    }

    /** Reads spooled bytes, up to {@link #heldEnd} at most. */
    void read(long offset, byte[] into, int at, int count) throws IOException {
        seek(offset);
        file.readFully(into, at, count);
    }

    /** Forgets all from {@code size} on; the rest of that page becomes zeros. */
    void truncate(long size) throws IOException {
        long pages = (size + PAGE - 1) / PAGE;
        if (size % PAGE != 0 && holds(size)) {
            seek(size);
            file.write(new byte[(int) (pages * PAGE - size)]);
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

    private void seek(long offset) throws IOException {
        file.seek(requireNonNull(groups.get(offset / GROUP_BYTES)).slot * GROUP_BYTES + offset % GROUP_BYTES);
    }
}
