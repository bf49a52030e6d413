package dev.varve.libc;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/**
 * The Linux calls that Java lacks, with host names as raw bytes. This class has the flags and the calls about the
 * process; {@link HostEntry} has those on a name, and {@link HostFile} those on an open file. All are thread-safe, go
 * on after a signal, and ignore Java's interrupts.
 */
public final class Libc {
    public static final int O_RDONLY = 0;
    public static final int O_WRONLY = 1;
    public static final int O_RDWR = 2;
    public static final int O_CREAT = 0x40;
    public static final int O_EXCL = 0x80;
    public static final int O_NOCTTY = 0x100;
    public static final int O_TRUNC = 0x200;
    public static final int O_APPEND = 0x400;
    public static final int O_NONBLOCK = 0x800;
    public static final int O_DIRECT = LibcFunction.AARCH64 ? 0x10000 : 0x4000;
    public static final int O_DIRECTORY = LibcFunction.AARCH64 ? 0x4000 : 0x10000;
    public static final int O_NOFOLLOW = LibcFunction.AARCH64 ? 0x8000 : 0x20000;
    static final int O_NOATIME = 0x40000;
    public static final int O_PATH = 0x200000;
    public static final int O_TMPFILE = 0x400000 | O_DIRECTORY;

    public static final int SEEK_END = 2;
    public static final int SEEK_DATA = 3;
    public static final int SEEK_HOLE = 4;

    public static final int FALLOC_FL_KEEP_SIZE = 1;

    public static final int SYNC_FILE_RANGE_WAIT_BEFORE = 1;
    public static final int SYNC_FILE_RANGE_WRITE = 2;

    public static final int MNT_DETACH = 2;
    public static final int UMOUNT_NOFOLLOW = 8;

    private static final int CLOCK_REALTIME_COARSE = 5;

    private static final long SIG_DFL = 0;
    private static final long SIG_IGN = 1;

    private Libc() {}

    public static int geteuid() {
        return (int) LibcFunction.GETEUID.invoke();
    }

    public static boolean isatty(int descriptor) {
        return LibcFunction.ISATTY.invoke(descriptor) == 1;
    }

    /** The time that the kernel would give a file now. It advances in ticks of up to 10 ms. */
    public static Instant coarseTime() throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long address = buffer.reserve(2 * Long.BYTES);
            LibcFunction.CLOCK_GETTIME.call(CLOCK_REALTIME_COARSE, address);
            ByteBuffer time = buffer.view(address, 2 * Long.BYTES);
            return Instant.ofEpochSecond(time.getLong(0), time.getLong(Long.BYTES));
        }
    }

    /** A new pipe: first the end to read, then the end to write. */
    public static List<HostFile> pipe() throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long address = buffer.reserve(2 * Integer.BYTES);
            LibcFunction.PIPE2.call(address, HostEntry.O_CLOEXEC);
            ByteBuffer ends = buffer.view(address, 2 * Integer.BYTES);
            return List.of(new HostFile(ends.getInt(0), true), new HostFile(ends.getInt(Integer.BYTES), true));
        }
    }

    /** Takes a signal away from the JVM, so that the kernel acts on it. One that is ignored stays so. */
    public static void restoreDefaultAction(int signal) throws ErrnoException {
        if (LibcFunction.SIGNAL.call(signal, SIG_DFL) == SIG_IGN) {
            LibcFunction.SIGNAL.call(signal, SIG_IGN);
        }
    }

    /** Lets the calling thread have a tenth of a processor that another wants too, if the host allows that. */
    public static void lowerThreadPriority() {
        try {
            LibcFunction.NICE.call(10);
        } catch (ErrnoException | LinkageError e) {
            // It then competes as an equal.
        }
    }

    /** Leaves the terminal's session. Fails with EPERM in the leader of a process group. */
    public static void setsid() throws ErrnoException {
        LibcFunction.SETSID.call();
    }

    /** Makes descriptor {@code target} another name for {@code file}, closing what it was before. */
    public static void dup2(HostFile file, int target) throws ErrnoException {
        LibcFunction.DUP2.call(file.descriptor(), target);
    }

    public static void umount2(byte[] path, int flags) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction.UMOUNT2.call(buffer.putString(path), flags);
        }
    }

    /** The absolute path of an existing file, without symlinks or dots. */
    public static byte[] realpath(byte[] path) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long resolved = LibcFunction.REALPATH.invoke(buffer.putString(path), buffer.reserve(LibcBuffer.PATH_MAX));
            if (resolved == 0) {
                throw new ErrnoException(LibcFunction.errno());
            }
            return LibcBuffer.stringAt(resolved);
        }
    }

    /**
     * Reserves disk space for a range of an existing file without changing its size. Fails with EOPNOTSUPP on a file
     * system that cannot.
     */
    public static void preallocate(Path file, long offset, long length) throws ErrnoException {
        try (HostFile open = HostEntry.of(file).open(O_WRONLY)) {
            open.fallocate(FALLOC_FL_KEEP_SIZE, offset, length);
        }
    }

    static String strerror(int errno) {
        return new String(LibcBuffer.stringAt(LibcFunction.STRERROR.invoke(errno)), StandardCharsets.UTF_8);
    }
}
