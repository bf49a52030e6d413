package dev.varve.transfer;

import static java.util.Objects.requireNonNull;

import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostFileSystem;
import dev.varve.libc.Libc;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Fills a new host file, leaving a hole wherever a block is all zeros. One instance serves one file after another. */
final class SparseOutput extends Content.CopyingSink {
    private static final int BLOCK = 4096;
    /** Write-back starts after this many bytes, so that the final sync finds little to do. */
    private static final long WRITE_BACK = 8 << 20;

    /** Only so much of a file stays in the page cache. Reusing pages is faster, and evicts nobody else's. */
    private static final long CACHED = 48 << 20;

    /** The shortest write for which it pays to {@link #allocate}. */
    private static final int LONG_WRITE = 64 << 10;

    private static final byte[] ZEROS = new byte[BLOCK];

    private @Nullable HostFile file;
    private boolean mayAllocate;
    private boolean isExt4;
    private long position;
    private long written;
    private long writtenBack;
    private long dropped;

    void fill(HostFile empty, Content content) throws IOException {
        file = empty;
        mayAllocate = true;
        isExt4 = false;
        position = 0;
        written = 0;
        writtenBack = 0;
        dropped = 0;
        content.writeTo(this);
        if (written < position) {
            empty.truncate(position);
        }
    }

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        int data = 0;
        for (int at = 0; at < length; ) {
            // Parts of a block are skipped too: the block is a hole if all of them were.
            int size = (int) Math.min(length - at, BLOCK - (position + at) % BLOCK);
            int start = offset + at;
            if ((array[start] | array[start + size - 1]) == 0 && Kernel.best().same(array, start, ZEROS, 0, size)) {
                write(array, offset + data, at - data, position + data);
                data = at + size;
            }
            at += size;
        }
        write(array, offset + data, length - data, position + data);
        position += length;
    }

    @Override
    public void zeros(long length) {
        position += length;
    }

    /**
     * Spares ext4 its delayed allocation, block by block, which is over half the cost of a write. Other file systems
     * gain little, and Btrfs would stop compressing the file.
     */
    private void allocate(HostFile target, long at, int length) {
        try {
            isExt4 = isExt4
                    || HostFileSystem.of(HostEntry.of(Path.of(target.path()))).isExt4();
            mayAllocate = isExt4;
            if (isExt4) {
                target.fallocate(0, at, length);
            }
        } catch (ErrnoException e) {
            // The write reports what matters.
            mayAllocate = false;
        }
    }

    private void write(byte[] array, int offset, int length, long at) throws ErrnoException {
        if (length == 0) {
            return;
        }
        HostFile target = requireNonNull(file);
        if (length >= LONG_WRITE && mayAllocate) {
            allocate(target, at, length);
        }
        target.pwrite(array, offset, length, at);
        written = at + length;
        if (written - writtenBack >= WRITE_BACK) {
            long end = written / WRITE_BACK * WRITE_BACK;
            try {
                target.syncFileRange(writtenBack, end - writtenBack, Libc.SYNC_FILE_RANGE_WRITE);
                dropBefore(target, end - CACHED);
            } catch (ErrnoException e) {
                // A call that waits takes a failed write's error away from the final sync.
                if (e.errno() != Errno.ENOSYS && e.errno() != Errno.EOPNOTSUPP && e.errno() != Errno.EPERM) {
                    throw e;
                }
            }
            writtenBack = end;
        }
    }

    private void dropBefore(HostFile target, long end) throws ErrnoException {
        if (end > dropped) {
            target.syncFileRange(dropped, end - dropped, Libc.SYNC_FILE_RANGE_WAIT_BEFORE);
            target.dropCachedPages(dropped, end - dropped);
            dropped = end;
        }
    }
}
