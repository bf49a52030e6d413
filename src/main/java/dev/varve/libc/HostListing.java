package dev.varve.libc;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Streams the names in a host folder, in the file system's order and without "." and "..". It holds one batch at a
 * time and nothing that needs closing. For one thread.
 */
public final class HostListing {
    private static final int BATCH_BYTES = 32 * 1024;

    /** Before 2.30, glibc exports no getdents64. */
    private static final int SYS_GETDENTS64 = LibcFunction.AARCH64 ? 61 : 217;

    // Offsets in struct linux_dirent64.
    private static final int RECORD_LENGTH = 16;
    private static final int NAME = 19;

    private final HostFile folder;
    private ByteBuffer batch = ByteBuffer.allocate(0);

    HostListing(HostFile folder) {
        this.folder = folder;
    }

    /** The next name, or null after the last. */
    public byte @Nullable [] next() throws ErrnoException {
        while (batch.hasRemaining() || refill()) {
            int record = batch.position();
            batch.position(record + Short.toUnsignedInt(batch.getShort(record + RECORD_LENGTH)));
            int end = record + NAME;
            while (batch.get(end) != 0) {
                end++;
            }
            byte[] name = Arrays.copyOfRange(batch.array(), record + NAME, end);
            if (!isDots(name)) {
                return name;
            }
        }
        return null;
    }

    private boolean refill() throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long address = buffer.reserve(BATCH_BYTES);
            int length = (int) LibcFunction.SYSCALL.call(SYS_GETDENTS64, folder.descriptor(), address, BATCH_BYTES);
            batch = ByteBuffer.wrap(buffer.get(address, length)).order(ByteOrder.nativeOrder());
            return length > 0;
        }
    }

    private static boolean isDots(byte[] name) {
        return (name.length == 1 || name.length == 2) && name[0] == '.' && name[name.length - 1] == '.';
    }
}
