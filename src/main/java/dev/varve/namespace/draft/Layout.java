package dev.varve.namespace.draft;

import java.io.IOException;

/** Where a file has data and where it has holes. A hole is always zeros; what counts as data may be zeros too. */
interface Layout {
    /** Holes are reported in whole blocks of this size, since programs expect that of a file system. */
    int BLOCK = 4096;

    long size();

    /** The first offset from {@code position} on that has data, or the size or more if there is none. */
    long nextData(long position) throws IOException;

    /** The first offset from {@code position} on that has no data. */
    long nextHole(long position) throws IOException;

    /** As {@code SEEK_DATA}: -1 if there is no more data. */
    default long seekData(long position) throws IOException {
        long data = position < 0 || position >= size() ? size() : nextData(position & -BLOCK);
        return data >= size() ? -1 : Math.max(position, data & -BLOCK);
    }

    /** As {@code SEEK_HOLE}: the end of the file counts as a hole, and from there on the result is -1. */
    default long seekHole(long position) throws IOException {
        if (position < 0 || position >= size()) {
            return -1;
        }
        long block = position & -BLOCK;
        while (block < size()) {
            long data = nextData(block);
            if (data >= Math.min(size(), block + BLOCK)) {
                return Math.max(position, block);
            }
            block = (nextHole(data) + BLOCK - 1) & -BLOCK;
        }
        return size();
    }
}
