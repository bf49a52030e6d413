package dev.varve.storage.s3;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;

/** The first bytes of an open file. Several may read one file, which outlives them and its own deletion. */
final class FilePart extends InputStream {
    private final RandomAccessFile file;
    private final long length;
    private long position;

    FilePart(RandomAccessFile file, long length) {
        this.file = file;
        this.length = length;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int wanted) throws IOException {
        if (position == length) {
            return -1;
        }
        int count = (int) Math.min(wanted, length - position);
        synchronized (file) {
            file.seek(position);
            file.readFully(into, offset, count);
        }
        position += count;
        return count;
    }
}
