package dev.varve.namespace;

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

    /** Pages are tracked in groups, so that far-apart writes cost little memory. */
    private static final int GROUP = 4096;

    private final Path folder;
    private final RandomAccessFile file;
    private final NavigableMap<Long, BitSet> groups = new TreeMap<>();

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
        BitSet group = groups.get(offset / PAGE / GROUP);
        return group != null && group.get((int) (offset / PAGE % GROUP));
    }

    /** The first offset from {@code offset} on that is in a spooled page, or {@link Long#MAX_VALUE}. */
    long nextHeld(long offset) {
        long page = offset / PAGE;
        for (Map.Entry<Long, BitSet> group : groups.tailMap(page / GROUP, true).entrySet()) {
            long first = group.getKey() * GROUP;
            int bit = group.getValue().nextSetBit((int) Math.max(0, page - first));
            if (bit >= 0) {
                return Math.max(offset, (first + bit) * PAGE);
            }
        }
        return Long.MAX_VALUE;
    }

    /** Where some of the spooled pages from the one at {@code offset} on end. */
    long heldEnd(long offset) {
        long first = offset / PAGE / GROUP * GROUP;
        return (first + requireNonNull(groups.get(first / GROUP)).nextClearBit((int) (offset / PAGE - first))) * PAGE;
    }

    /** Writes whole pages. */
    void write(long offset, byte[] pages) throws IOException {
        try {
            file.seek(offset);
            file.write(pages);
        } catch (IOException e) {
            throw LocalStorage.explain(e, folder);
        }
        for (long page = offset / PAGE; page < (offset + pages.length) / PAGE; page++) {
            groups.computeIfAbsent(page / GROUP, unused -> new BitSet()).set((int) (page % GROUP));
        }
    }

    void read(long offset, byte[] into, int at, int count) throws IOException {
        file.seek(offset);
        file.readFully(into, at, count);
    }

    /** Forgets all from {@code size} on; the rest of that page becomes zeros. */
    void truncate(long size) throws IOException {
        long pages = (size + PAGE - 1) / PAGE;
        if (size % PAGE != 0 && holds(size)) {
            file.seek(size);
            file.write(new byte[(int) (pages * PAGE - size)]);
        }
        groups.tailMap(pages / GROUP, false).clear();
        BitSet last = groups.get(pages / GROUP);
        if (last != null) {
            last.clear((int) (pages % GROUP), GROUP);
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
