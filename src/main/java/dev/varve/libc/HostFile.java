package dev.varve.libc;

import java.io.Closeable;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * An open file or folder of the host, from {@link HostEntry#open}. Threads may share it, but must be done before it is
 * closed; later calls fail with EBADF. Flags are {@link Libc}'s.
 */
public final class HostFile implements HostNode, Closeable {
    private static final int CLOSED = -1;
    private static final int POSIX_FADV_DONTNEED = 4;
    private static final int F_SETSIG = 10;
    private static final int F_SETLEASE = 1024;
    private static final int F_RDLCK = 0;
    private static final int F_UNLCK = 2;
    private static final int SIGURG = 23;
    private static final int F_SETPIPE_SZ = 1031;

    private final AtomicInteger descriptor;
    private final boolean owned;

    HostFile(int descriptor, boolean owned) {
        this.descriptor = new AtomicInteger(descriptor);
        this.owned = owned;
    }

    /** A descriptor that belongs to someone else, such as 0 for standard input. Closing leaves it open. */
    public static HostFile borrow(int descriptor) {
        return new HostFile(descriptor, false);
    }

    /** A name in this folder, or a path from it; usable while this is open. */
    public HostEntry entry(byte[] name) {
        return new HostEntry(this, name);
    }

    /** The entries of this folder, from the descriptor's current position. */
    public HostListing list() {
        return new HostListing(this);
    }

    /** Reads what one call gives, which may be less than there is. Returns the count: 0 at the end of the file. */
    public int read(byte[] target, int offset, int length) throws ErrnoException {
        Objects.checkFromIndexSize(offset, length, target.length);
        return readOnce(LibcFunction.READ, target, offset, length, 0);
    }

    /** Reads from {@code position}. Returns the count, which is short of {@code length} only at the end of the file. */
    public int pread(byte[] target, int offset, int length, long position) throws ErrnoException {
        Objects.checkFromIndexSize(offset, length, target.length);
        int done = 0;
        while (done < length) {
            int count = readOnce(LibcFunction.PREAD, target, offset + done, length - done, position + done);
            if (count == 0) {
                break;
            }
            done += count;
        }
        return done;
    }

    /** Writes the whole range. */
    public void write(byte[] source, int offset, int length) throws ErrnoException {
        writeAll(LibcFunction.WRITE, source, offset, length, 0);
    }

    /** Writes the whole range at {@code position}. */
    public void pwrite(byte[] source, int offset, int length, long position) throws ErrnoException {
        writeAll(LibcFunction.PWRITE, source, offset, length, position);
    }

    /** Returns the new position. SEEK_DATA fails with ENXIO when only a hole is left. */
    public long lseek(long offset, int whence) throws ErrnoException {
        return LibcFunction.LSEEK.call(descriptor(), offset, whence);
    }

    /**
     * The next data or hole, as {@code whence} says, but at most {@code size}. A file system that cannot tell gives
     * {@code fallback}.
     */
    public long seekWithin(long position, int whence, long size, long fallback) {
        try {
            return Math.min(size, lseek(position, whence));
        } catch (ErrnoException e) {
            return e.errno() == Errno.ENXIO ? size : fallback;
        }
    }

    public void truncate(long size) throws ErrnoException {
        LibcFunction.FTRUNCATE.call(descriptor(), size);
    }

    public void fallocate(int mode, long offset, long length) throws ErrnoException {
        LibcFunction.FALLOCATE.call(descriptor(), mode, offset, length);
    }

    /** If this is a pipe, lets it hold a mebibyte, so that its two ends wake each other less often. It never fails. */
    public void widenPipe() {
        LibcFunction.FCNTL.invoke(descriptor.get(), F_SETPIPE_SZ, 1 << 20);
    }

    /**
     * Whether any process has this file open or mapped for writing. It takes a read lease and gives it up at once, so it
     * fails unless this user owns the file or is root.
     */
    public boolean hasWriter() throws ErrnoException {
        // A writer that came just now would be announced by SIGIO, which ends a process. This signal does nothing.
        LibcFunction.FCNTL.call(descriptor(), F_SETSIG, SIGURG);
        try {
            LibcFunction.FCNTL.call(descriptor(), F_SETLEASE, F_RDLCK);
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EAGAIN) {
                throw e;
            }
            return true;
        }
        LibcFunction.FCNTL.call(descriptor(), F_SETLEASE, F_UNLCK);
        return false;
    }

    /** A path that opens this file again, for as long as it is open. */
    public String path() throws ErrnoException {
        return "/proc/self/fd/" + descriptor();
    }

    /** Asks the kernel to drop its cached pages of the file, except those still to be written. It never fails. */
    public void dropCachedPages() {
        dropCachedPages(0, 0);
    }

    /** The same for a range. */
    public void dropCachedPages(long offset, long length) {
        LibcFunction.POSIX_FADVISE.invoke(descriptor.get(), offset, length, POSIX_FADV_DONTNEED);
    }

    public void fsync() throws ErrnoException {
        LibcFunction.FSYNC.call(descriptor());
    }

    /** Makes the whole file system that holds this file durable. */
    public void syncfs() throws ErrnoException {
        LibcFunction.SYNCFS.call(descriptor());
    }

    /** Starts or awaits write-back of a range. It makes nothing durable, but shortens a later sync. */
    public void syncFileRange(long offset, long length, int flags) throws ErrnoException {
        LibcFunction.SYNC_FILE_RANGE.call(descriptor(), offset, length, flags);
    }

    public HostStat stat() throws ErrnoException {
        return HostStat.read(descriptor(), new byte[0], HostEntry.AT_EMPTY_PATH);
    }

    @Override
    public void chown(int uid, int gid) throws ErrnoException {
        LibcFunction.FCHOWN.call(descriptor(), uid, gid);
    }

    @Override
    public void chmod(int mode) throws ErrnoException {
        LibcFunction.FCHMOD.call(descriptor(), mode);
    }

    @Override
    public void setTimes(@Nullable Instant accessed, @Nullable Instant modified) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction.FUTIMENS.call(descriptor(), buffer.putTimes(accessed, modified));
        }
    }

    @Override
    public HostXattrs xattrs() {
        return new HostXattrs(this, null);
    }

    /** Closing twice is harmless. */
    @Override
    public void close() throws ErrnoException {
        int open = descriptor.getAndSet(CLOSED);
        // Linux frees the number even when close is interrupted, so a retry could close another thread's file.
        if (owned && open != CLOSED && LibcFunction.CLOSE.invoke(open) != 0) {
            int errno = LibcFunction.errno();
            if (errno != Errno.EINTR) {
                throw new ErrnoException(errno);
            }
        }
    }

    int descriptor() throws ErrnoException {
        int open = descriptor.get();
        if (open == CLOSED) {
            throw new ErrnoException(Errno.EBADF);
        }
        return open;
    }

    private int readOnce(LibcFunction function, byte[] target, int offset, int length, long position)
            throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            int wanted = Math.min(length, LibcBuffer.CAPACITY);
            long address = buffer.reserve(wanted);
            int count = (int) function.call(descriptor(), address, wanted, position);
            buffer.get(address, target, offset, count);
            return count;
        }
    }

    private void writeAll(LibcFunction function, byte[] source, int offset, int length, long position)
            throws ErrnoException {
        Objects.checkFromIndexSize(offset, length, source.length);
        int done = 0;
        while (done < length) {
            try (LibcBuffer buffer = LibcBuffer.borrow()) {
                int offered = Math.min(length - done, LibcBuffer.CAPACITY);
                long address = buffer.put(source, offset + done, offered);
                int count = (int) function.call(descriptor(), address, offered, position + done);
                if (count == 0) {
                    throw new ErrnoException(Errno.EIO);
                }
                done += count;
            }
        }
    }
}
