package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.storage.Budget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;

/** The calls on open folders. */
final class FolderCalls {
    private static final int STAT_SIZE = 256;

    private final Namespace namespace;
    private final Nodes nodes;
    private final Budget budget;
    private final Map<Long, Listing> listings = new ConcurrentHashMap<>();
    private final AtomicLong lastHandle = new AtomicLong();

    FolderCalls(Namespace namespace, Nodes nodes, Budget budget) {
        this.budget = budget;
        this.namespace = namespace;
        this.nodes = nodes;
    }

    void open(String path, FuseFileInfo info) throws IOException {
        long number = lastHandle.incrementAndGet();
        listings.put(number, new Listing(namespace, nodes.current(path), budget));
        info.fh.set(number);
    }

    void read(FuseFileInfo info, long position, Pointer buffer, FuseFillDir filler) throws IOException {
        Listing listing = listings.get(info.fh.get());
        if (listing == null) {
            throw new Errors.Rejection(Errno.EBADF);
        }
        FileStat stat = FileStat.of(FuseLibrary.allocate(STAT_SIZE));
        boolean any = listing.read(position, (entry, next) -> {
            stat.st_ino.set(entry.inode());
            stat.st_mode.set(entry.type().bits());
            byte[] name = entry.name().bytes();
            ByteBuffer terminated = ByteBuffer.wrap(Arrays.copyOf(name, name.length + 1));
            return filler.apply(buffer, terminated, Struct.getMemory(stat), next) == 0;
        });
        if (!any) {
            // After an empty success libfuse would never call back again, even after a seek. Replies undoes this.
            throw new Errors.Rejection(Errno.ENODATA);
        }
    }

    void release(FuseFileInfo info) {
        Listing listing = listings.remove(info.fh.get());
        if (listing != null) {
            listing.close();
        }
    }
}
