package dev.varve.libc;

import java.nio.ByteBuffer;
import java.util.Set;

/**
 * What {@code statfs} says about a file system of the host.
 *
 * @param id tells it from others, on most types across reboots too; 0 if the type has none
 */
public record HostFileSystem(long type, long id) {
    private static final int STRUCT_SIZE = 120;
    private static final int ID = 56;
    private static final long EXT4 = 0xEF53;
    private static final long OVERLAY = 0x794C7630L;

    /** NFS, CIFS, SMB2, Ceph, 9P, AFS, Lustre, GPFS, GFS2 and OCFS2. */
    private static final Set<Long> SHARED = Set.of(
            0x6969L,
            0xFF534D42L,
            0xFE534D42L,
            0x00C36400L,
            0x01021997L,
            0x6B414653L,
            0x0BD00BD0L,
            0x47504653L,
            0x01161970L,
            0x7461636FL);

    /** tmpfs, ramfs and hugetlbfs. */
    private static final Set<Long> IN_MEMORY = Set.of(0x01021994L, 0x858458F6L, 0x958458F6L);

    /** The one that holds an entry, or what that links to. */
    public static HostFileSystem of(HostEntry entry) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long address = buffer.reserve(STRUCT_SIZE);
            LibcFunction.STATFS.call(buffer.putString(entry.path()), address);
            ByteBuffer statfs = buffer.view(address, STRUCT_SIZE);
            return new HostFileSystem(statfs.getLong(0), statfs.getLong(ID));
        }
    }

    /** Whether it has no disk. It then never learns of a write to a mapped page that has been read before. */
    public boolean isInMemory() {
        return IN_MEMORY.contains(type);
    }

    public boolean isExt4() {
        return type == EXT4;
    }

    /** Whether it is overlayfs, as the root of a container usually is. */
    public boolean isOverlay() {
        return type == OVERLAY;
    }

    /** Whether other machines change its files, by their own clocks. */
    public boolean isShared() {
        return SHARED.contains(type);
    }
}
