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
    private long position;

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

    @Override
    public int read(byte[] into, int offset, int length) throws SourceException {
        try {
            int count = file.pread(into, offset, length, position);
            position += count;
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
