package dev.varve.volume;

import dev.varve.control.FileHandle;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/** A read-only, seekable view of an open file. */
final class ContentChannel implements SeekableByteChannel {
    private final FileHandle file;
    private final long size;
    private long position;
    private boolean open = true;

    ContentChannel(FileHandle file) {
        this.file = file;
        this.size = file.sizeWhenOpened();
    }

    /** Bytes before a damaged segment are returned first; the next read then fails. */
    @Override
    public synchronized int read(ByteBuffer target) throws IOException {
        checkOpen();
        ByteBuffer part =
                target.slice(target.position(), (int) Math.max(0, Math.min(target.remaining(), size - position)));
        file.read(position, part);
        int count = part.position();
        target.position(target.position() + count);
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
