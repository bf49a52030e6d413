package dev.varve.libc;

import java.nio.ByteBuffer;
import java.time.Instant;

/**
 * What {@code statx} says about a host file.
 *
 * @param mode type and permission bits
 * @param uid unsigned, like {@code gid}
 * @param dev the file system's device, encoded as glibc's {@code makedev} does
 * @param rdev the device that a device node stands for, encoded likewise
 * @param blocks allocated space, in units of 512 bytes
 */
public record HostStat(
        int mode,
        long nlink,
        int uid,
        int gid,
        long ino,
        long dev,
        long rdev,
        long size,
        long blocks,
        Instant atime,
        Instant mtime,
        Instant ctime) {
    public static final int S_IFMT = 0xF000;
    public static final int S_IFIFO = 0x1000;
    public static final int S_IFCHR = 0x2000;
    public static final int S_IFDIR = 0x4000;
    public static final int S_IFBLK = 0x6000;
    static final int S_IFREG = 0x8000;
    static final int S_IFLNK = 0xA000;

    private static final int STATX_BASIC_STATS = 0x7FF;
    private static final int STRUCT_SIZE = 256;

    /** One of the {@code S_IF} constants. */
    public int type() {
        return mode & S_IFMT;
    }

    /** The mode without the type. */
    public int permissions() {
        return mode & ~S_IFMT;
    }

    public boolean isFile() {
        return type() == S_IFREG;
    }

    public boolean mayHaveHoles() {
        return isFile() && blocks * 512 < size;
    }

    public boolean isFolder() {
        return type() == S_IFDIR;
    }

    public boolean isSymlink() {
        return type() == S_IFLNK;
    }

    /** The offsets are those of {@code struct statx}, which is the same on every processor. */
    static HostStat read(int folder, byte[] name, int flags) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long address = buffer.reserve(STRUCT_SIZE);
            LibcFunction.STATX.call(folder, buffer.putString(name), flags, STATX_BASIC_STATS, address);
            ByteBuffer statx = buffer.view(address, STRUCT_SIZE);
            return new HostStat(
                    /* mode= */ Short.toUnsignedInt(statx.getShort(28)),
                    /* nlink= */ Integer.toUnsignedLong(statx.getInt(16)),
                    /* uid= */ statx.getInt(20),
                    /* gid= */ statx.getInt(24),
                    /* ino= */ statx.getLong(32),
                    /* dev= */ device(statx, 136),
                    /* rdev= */ device(statx, 128),
                    /* size= */ statx.getLong(40),
                    /* blocks= */ statx.getLong(48),
                    /* atime= */ time(statx, 64),
                    /* mtime= */ time(statx, 112),
                    /* ctime= */ time(statx, 96));
        }
    }

    private static long device(ByteBuffer statx, int offset) {
        long major = Integer.toUnsignedLong(statx.getInt(offset));
        long minor = Integer.toUnsignedLong(statx.getInt(offset + Integer.BYTES));
        return ((major & ~0xFFFL) << 32) | ((major & 0xFFF) << 8) | ((minor & ~0xFFL) << 12) | (minor & 0xFF);
    }

    /** Some file systems hold any 64-bit second, which is more than an Instant does. */
    private static Instant time(ByteBuffer statx, int offset) {
        long second = statx.getLong(offset);
        long held = Math.max(Instant.MIN.getEpochSecond(), Math.min(Instant.MAX.getEpochSecond(), second));
        return Instant.ofEpochSecond(held, statx.getInt(offset + Long.BYTES));
    }
}
