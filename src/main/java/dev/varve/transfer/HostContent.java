package dev.varve.transfer;

import dev.varve.dedup.write.ByteSource;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import java.io.IOException;

/** The content of an open regular file of the host. It fails unless the file stays as it was when it was listed. */
final class HostContent implements Content, ByteSource {

    private final HostFile file;
    private final HostStat listed;
    private final Place place;

    /** Other threads read it to show progress. */
    private volatile long position;

    HostContent(HostFile file, HostStat listed, Place place) {
        this.file = file;
        this.listed = listed;
        this.place = place;
    }

    @Override
    public void writeTo(Sink sink) throws IOException {
        long size = listed.size();
        boolean sparse = listed.mayHaveHoles();
        while (position < size) {
            long data = sparse ? file.seekWithin(position, Libc.SEEK_DATA, size, position) : position;
            if (data > position) {
                sink.zeros(data - position);
                position = data;
            }
            long hole = sparse && data < size ? file.seekWithin(position, Libc.SEEK_HOLE, size, size) : size;
            long wanted = (hole > data ? hole : size) - data;
            // Files in /sys end before their stated size.
            if (sink.pull(this, wanted) < wanted) {
                break;
            }
        }
        checkUnchanged();
    }

    /** Gives what is inside the file, which is compressed. */
    void writeDecompressedTo(Sink sink) throws IOException {
        try (Decompressor inside = new Decompressor(this, place.toString())) {
            sink.pull(inside, Long.MAX_VALUE);
        }
        checkUnchanged();
    }

    boolean isCompressed() throws SourceException {
        byte[] head = new byte[Compression.HEAD];
        int length = read(head, 0, head.length);
        position = 0;
        return Compression.of(head, length) != null;
    }

    long position() {
        return position;
    }

    @Override
    @SuppressWarnings("NonAtomicVolatileUpdate") // One thread at a time reads the file.
    public int read(byte[] into, int offset, int length) throws SourceException {
        try {
            int count = file.pread(into, offset, length, position);
            position = position + count;
            return count;
        } catch (ErrnoException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    private void checkUnchanged() throws SourceException {
        HostStat now;
        try {
            now = file.stat();
        } catch (ErrnoException e) {
            throw new SourceException(place.failed("read", e));
        }
        if (now.ino() != listed.ino()
                || now.mode() >> 12 != listed.mode() >> 12
                || now.size() != listed.size()
                || !now.mtime().equals(listed.mtime())) {
            throw new SourceException(place + ": changed while it was read, and was not stored");
        }
    }
}
