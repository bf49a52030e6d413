package dev.varve.estimate;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import java.io.Closeable;
import java.io.IOException;

/** An open file of a source, taken to have the size that it was listed with. For one thread. */
final class SourceFile implements Closeable {
    final long size;

    private final HostFile file;
    private final boolean sparse;
    private final Listed.Place place;
    private long bytesRead;

    SourceFile(HostFile file, long size, boolean sparse, Listed.Place place) {
        this.file = file;
        this.size = size;
        this.sparse = sparse;
        this.place = place;
    }

    /** Reads exactly {@code length} bytes. */
    void read(byte[] into, int offset, int length, long position) throws UnreadableException {
        try {
            if (file.pread(into, offset, length, position) < length) {
                throw place.unreadable("it ends before its listed size");
            }
            bytesRead += length;
        } catch (ErrnoException e) {
            throw place.unreadable(e.getMessage());
        }
    }

    /** At most the size: what is read again so soon comes from the page cache. */
    long bytesRead() {
        return Math.min(size, bytesRead);
    }

    /** The first offset from {@code position} on that is in no hole, or the size. */
    long nextData(long position) {
        return sparse ? file.seekWithin(position, Libc.SEEK_DATA, size, position) : position;
    }

    /** The first offset after the data at {@code position} that is in a hole, or the size. */
    long nextHole(long position) {
        long hole = sparse ? file.seekWithin(position, Libc.SEEK_HOLE, size, size) : size;
        return hole > position ? hole : size;
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
