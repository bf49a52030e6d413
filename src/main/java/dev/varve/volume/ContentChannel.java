package dev.varve.volume;

import dev.varve.dedup.read.ObjectReader;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Node;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/** A read-only, seekable view of an open file. */
final class ContentChannel implements SeekableByteChannel {
    private static final byte[] ZEROS = new byte[8192];

    private final OpenFile file;
    private final long size;
    private long position;
    private boolean open = true;

    static ContentChannel open(Namespace namespace, Node node) throws IOException {
        OpenFile file = namespace.files().open(node, false);
        try {
            return new ContentChannel(file, namespace.stat(node).size());
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    private ContentChannel(OpenFile file, long size) {
        this.file = file;
        this.size = size;
    }

    /** Bytes before a damaged segment are returned first; the next read then fails. */
    @Override
    public synchronized int read(ByteBuffer target) throws IOException {
        checkOpen();
        int start = target.position();
        try {
            file.transfer(position, Math.min(target.remaining(), size - position), new ObjectReader.Sink() {
                @Override
                public void bytes(byte[] array, int offset, int length) {
                    target.put(array, offset, length);
                }

                @Override
                public void zeros(long length) {
                    for (long left = length; left > 0; left -= ZEROS.length) {
                        target.put(ZEROS, 0, (int) Math.min(left, ZEROS.length));
                    }
                }
            });
        } catch (IOException e) {
            if (target.position() == start) {
                throw e;
            }
        }
        int count = target.position() - start;
        position += count;
        return count == 0 && target.hasRemaining() ? -1 : count;
    }

    @Override
    public synchronized long position() throws IOException {
        checkOpen();
        return position;
    }

    @Override
    public synchronized SeekableByteChannel position(long newPosition) throws IOException {
        checkOpen();
        if (newPosition < 0) {
            throw new IllegalArgumentException("negative position " + newPosition);
        }
        position = newPosition;
        return this;
    }

    @Override
    public synchronized long size() throws IOException {
        checkOpen();
        return size;
    }

    @Override
    public int write(ByteBuffer source) {
        throw new NonWritableChannelException();
    }

    @Override
    public SeekableByteChannel truncate(long newSize) {
        throw new NonWritableChannelException();
    }

    @Override
    public synchronized boolean isOpen() {
        return open;
    }

    @Override
    public synchronized void close() throws IOException {
        open = false;
        file.close();
    }

    private void checkOpen() throws ClosedChannelException {
        if (!open) {
            throw new ClosedChannelException();
        }
    }
}
