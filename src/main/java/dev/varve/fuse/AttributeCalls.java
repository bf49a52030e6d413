package dev.varve.fuse;

import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.time.Instant;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.Timespec;

/** The calls on an entry's attributes. The kernel has checked the caller's permissions. */
final class AttributeCalls {
    private static final long UTIME_NOW = (1 << 30) - 1;
    private static final long UTIME_OMIT = (1 << 30) - 2;

    private static final int SET_UID = 0x800;
    private static final int SET_GID = 0x400;
    private static final int GROUP_EXECUTES = 0x8;

    /** Tools size their buffers by this. */
    private static final int FILE_BLOCK = 128 << 10;

    private final Namespace namespace;
    private final Attributes attributes;

    AttributeCalls(Namespace namespace) {
        this.namespace = namespace;
        this.attributes = namespace.attributes();
    }

    void stat(Node node, FileStat stat) throws IOException {
        Inode inode = namespace.stat(node);
        stat.st_ino.set(inode.number());
        stat.st_mode.set(inode.mode());
        stat.st_nlink.set(inode.links());
        stat.st_uid.set(inode.uid());
        stat.st_gid.set(inode.gid());
        stat.st_rdev.set(inode.device());
        stat.st_size.set(inode.size());
        stat.st_blksize.set(inode.type() == FileType.FILE ? FILE_BLOCK : 4096);
        stat.st_blocks.set((inode.dataBytes() + 511) / 512);
        put(stat.st_atim, inode.accessed());
        put(stat.st_mtim, inode.modified());
        put(stat.st_ctim, inode.changed());
    }

    void readLink(Node node, Pointer buffer, long size) throws IOException {
        byte[] target = namespace.stat(node).target();
        int length = (int) Math.min(target.length, size - 1);
        buffer.put(0, target, 0, length);
        buffer.putByte(length, (byte) 0);
    }

    void setMode(Node node, int mode) throws IOException {
        attributes.set(node, AttributeChange.permissions(mode));
    }

    /** An id of -1 stays as it is. The kernel clears set-ID bits and capabilities by calls of its own. */
    void setOwner(Node node, int uid, int gid) throws IOException {
        attributes.set(node, AttributeChange.owner(uid == -1 ? null : uid, gid == -1 ? null : gid));
    }

    void setTimes(Node node, Timespec accessed, Timespec modified) throws IOException {
        Instant now = namespace.clock().now();
        attributes.set(node, AttributeChange.times(time(accessed, now), time(modified, now)));
    }

    /** Clears a written file's set-ID bits and capabilities. For direct writes the kernel does not do that itself. */
    void dropPrivileges(Node node, boolean setIdBits) throws IOException {
        Inode inode = namespace.stat(node);
        int mode = inode.permissions();
        int dropped = mode & (SET_UID | ((mode & GROUP_EXECUTES) == 0 ? 0 : SET_GID));
        if (setIdBits && dropped != 0) {
            setMode(node, mode & ~dropped);
            Session.request().changeAttributes();
        }
        if (inode.hasXattrs()) {
            Name capabilities = Name.of("security.capability");
            if (attributes.getXattr(node, capabilities) != null) {
                attributes.setXattr(node, capabilities, null, Attributes.Expect.ANY);
            }
        }
    }

    private static void put(Timespec target, Instant time) {
        target.tv_sec.set(time.getEpochSecond());
        target.tv_nsec.set(time.getNano());
    }

    private static @Nullable Instant time(Timespec time, Instant now) {
        long nanos = time.tv_nsec.longValue();
        if (nanos == UTIME_OMIT || nanos == UTIME_NOW) {
            return nanos == UTIME_NOW ? now : null;
        }
        long second = Math.max(Instant.MIN.getEpochSecond(), Math.min(Instant.MAX.getEpochSecond(), time.tv_sec.get()));
        return Instant.ofEpochSecond(second, nanos);
    }
}
