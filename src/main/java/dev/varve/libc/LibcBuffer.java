package dev.varve.libc;

import com.kenai.jffi.MemoryIO;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * Native memory for the arguments and results of one call, borrowed from a pool by one thread. Copying through it means
 * that no Java array is pinned, and the collector held up, while a call blocks.
 */
final class LibcBuffer implements AutoCloseable {
    /** Room for two paths and the largest extended attribute, and the most that one read or write moves. */
    static final int CAPACITY = 256 * 1024;

    /** The longest path that the kernel takes, with its terminator. */
    static final int PATH_MAX = 4096;

    private static final long UTIME_OMIT = (1L << 30) - 2;
    private static final MemoryIO MEMORY = Jffi.memory();
    private static final Queue<LibcBuffer> IDLE = new ArrayBlockingQueue<>(16);

    private final long start;
    private final ByteBuffer bytes;
    private int used;

    private LibcBuffer() {
        start = MEMORY.allocateMemory(CAPACITY, false);
        if (start == 0) {
            throw new OutOfMemoryError("no native memory for a system call");
        }
        bytes = MEMORY.newDirectByteBuffer(start, CAPACITY).order(ByteOrder.nativeOrder());
    }

    static LibcBuffer borrow() {
        LibcBuffer idle = IDLE.poll();
        return idle != null ? idle : new LibcBuffer();
    }

    /** The C string at any address. */
    static byte[] stringAt(long address) {
        return MEMORY.getZeroTerminatedByteArray(address);
    }

    /** Sets space aside and returns its address. */
    long reserve(int length) {
        if (length > CAPACITY - used) {
            throw new IllegalArgumentException("no room for " + length + " bytes");
        }
        long address = start + used;
        used += (length + 7) & ~7;
        return address;
    }

    long put(byte[] source, int offset, int length) {
        long address = reserve(length);
        bytes.put(index(address), source, offset, length);
        return address;
    }

    /** Copies a name as a C string. One with a zero byte is refused, since C would take it for a shorter name. */
    long putString(byte[] name) throws ErrnoException {
        if (name.length >= PATH_MAX) {
            throw new ErrnoException(Errno.ENAMETOOLONG);
        }
        for (byte b : name) {
            if (b == 0) {
                throw new ErrnoException(Errno.EINVAL);
            }
        }
        long address = reserve(name.length + 1);
        bytes.put(index(address), name).put(index(address) + name.length, (byte) 0);
        return address;
    }

    /** Lays out the two {@code timespec}s of {@code utimensat}; null leaves that time as it is. */
    long putTimes(@Nullable Instant accessed, @Nullable Instant modified) {
        long address = putTime(accessed);
        putTime(modified);
        return address;
    }

    void get(long address, byte[] target, int offset, int length) {
        bytes.get(index(address), target, offset, length);
    }

    byte[] get(long address, int length) {
        byte[] copy = new byte[length];
        get(address, copy, 0, length);
        return copy;
    }

    /** A view of a C structure, valid until this buffer is closed. */
    ByteBuffer view(long address, int length) {
        return bytes.slice(index(address), length).order(ByteOrder.nativeOrder());
    }

    @Override
    public void close() {
        used = 0;
        if (!IDLE.offer(this)) {
            MEMORY.freeMemory(start);
        }
    }

    private long putTime(@Nullable Instant time) {
        long address = reserve(2 * Long.BYTES);
        bytes.putLong(index(address), time == null ? 0 : time.getEpochSecond());
        bytes.putLong(index(address) + Long.BYTES, time == null ? UTIME_OMIT : time.getNano());
        return address;
    }

    private int index(long address) {
        return (int) (address - start);
    }
}
