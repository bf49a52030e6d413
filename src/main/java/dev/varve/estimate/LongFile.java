package dev.varve.estimate;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;

/** A temporary file of longs that is written once and then read from its start, as often as needed. For one thread. */
final class LongFile implements Closeable {
    private static final int BUFFER = 32 << 10;

    private final Scratch scratch;
    private final FileChannel file;
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER).order(ByteOrder.nativeOrder());
    private boolean writing = true;
    private long length;
    private long left;

    LongFile(Scratch scratch) throws IOException {
        this.scratch = scratch;
        this.file = scratch.file();
    }

    void write(long word) throws IOException {
        if (!buffer.hasRemaining()) {
            flush();
        }
        buffer.putLong(word);
        length++;
    }

    /** Ends the writing, and goes to the start. */
    void rewind() throws IOException {
        if (writing) {
            flush();
            writing = false;
        }
        file.position(0);
        buffer.limit(0);
        left = length;
    }

    boolean hasNext() {
        return left > 0;
    }

    long read() throws IOException {
        if (!buffer.hasRemaining()) {
            buffer.clear().limit((int) Math.min(BUFFER, left * Long.BYTES));
            while (buffer.hasRemaining()) {
                if (file.read(buffer) < 0) {
                    throw new EOFException("a temporary file was cut short");
                }
            }
            buffer.flip();
        }
        left--;
        return buffer.getLong();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private void flush() throws IOException {
        scratch.append(file, buffer.flip());
        buffer.clear();
    }
}
