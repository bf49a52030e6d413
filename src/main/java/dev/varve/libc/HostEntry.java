package dev.varve.libc;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A name on the host, which need not exist yet: a path, or a name in an open folder ({@link HostFile#entry}), by which
 * a tree of any depth can be walked. Calls act on a symlink itself unless they say otherwise. The name is not copied,
 * so its owner must leave it unchanged.
 */
public final class HostEntry implements HostNode {
    static final int AT_EMPTY_PATH = 0x1000;

    private static final int AT_FDCWD = -100;
    private static final int AT_SYMLINK_NOFOLLOW = 0x100;
    private static final int AT_SYMLINK_FOLLOW = 0x400;
    private static final int AT_STATX_FORCE_SYNC = 0x2000;
    static final int O_CLOEXEC = 0x80000;

    /** Before 2.33, glibc exports no mknodat. */
    private static final int SYS_MKNODAT = LibcFunction.AARCH64 ? 33 : 259;

    private final HostFile folder;
    private final byte[] name;

    HostEntry(HostFile folder, byte[] name) {
        this.folder = folder;
        this.name = name;
    }

    /** A path, absolute or from the working folder. */
    public static HostEntry of(byte[] path) {
        return new HostEntry(HostFile.borrow(AT_FDCWD), path);
    }

    public static HostEntry of(Path path) {
        return of(HostPaths.toBytes(path));
    }

    /** Opens an existing file with {@link Libc}'s flags; follows a symlink unless they have O_NOFOLLOW. */
    public HostFile open(int flags) throws ErrnoException {
        return open(flags, 0);
    }

    /** The same, with the mode for O_CREAT. Child processes never inherit the descriptor. */
    public HostFile open(int flags, int mode) throws ErrnoException {
        return new HostFile((int) call(LibcFunction.OPENAT, flags | O_CLOEXEC, mode, 0), true);
    }

    /** Opens so that reading leaves the access time alone, if this process may ask for that. */
    public HostFile openKeepingAccessTime(int flags) throws ErrnoException {
        try {
            return open(flags | Libc.O_NOATIME);
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EPERM) {
                throw e;
            }
            return open(flags);
        }
    }

    public HostStat stat() throws ErrnoException {
        return HostStat.read(folder.descriptor(), name, AT_SYMLINK_NOFOLLOW);
    }

    /** Like {@link #stat}, but follows a symlink. */
    public HostStat statTarget() throws ErrnoException {
        return HostStat.read(folder.descriptor(), name, 0);
    }

    /** Like {@link #statTarget}, but a network file system must ask its server. */
    public HostStat statUncached() throws ErrnoException {
        return HostStat.read(folder.descriptor(), name, AT_STATX_FORCE_SYNC);
    }

    public byte[] readlink() throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long target = buffer.reserve(LibcBuffer.PATH_MAX);
            long length = LibcFunction.READLINKAT.call(
                    folder.descriptor(), buffer.putString(name), target, LibcBuffer.PATH_MAX);
            if (length == LibcBuffer.PATH_MAX) {
                throw new ErrnoException(Errno.ENAMETOOLONG);
            }
            return buffer.get(target, (int) length);
        }
    }

    public void mkdir(int mode) throws ErrnoException {
        call(LibcFunction.MKDIRAT, mode, 0, 0);
    }

    /** Makes a FIFO, socket or device node. The mode includes the type; {@code rdev} is as in {@link HostStat}. */
    public void mknod(int mode, long rdev) throws ErrnoException {
        if (rdev >>> Integer.SIZE != 0) {
            // The kernel would drop the upper half, and so make a node for another device.
            throw new ErrnoException(Errno.EINVAL);
        }
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction.SYSCALL.call(SYS_MKNODAT, folder.descriptor(), buffer.putString(name), mode, rdev);
        }
    }

    /** Makes this name a symlink to {@code target}. */
    public void symlinkTo(byte[] target) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction.SYMLINKAT.call(buffer.putString(target), folder.descriptor(), buffer.putString(name));
        }
    }

    /** Makes this name a hard link to {@code existing}. */
    public void linkTo(HostEntry existing) throws ErrnoException {
        link(existing, 0);
    }

    /** Gives this name to a file that was opened with O_TMPFILE. */
    public void linkTo(HostFile nameless) throws ErrnoException {
        link(of(nameless.path().getBytes(StandardCharsets.US_ASCII)), AT_SYMLINK_FOLLOW);
    }

    public void unlink() throws ErrnoException {
        call(LibcFunction.UNLINKAT, 0, 0, 0);
    }

    @Override
    public void chown(int uid, int gid) throws ErrnoException {
        call(LibcFunction.FCHOWNAT, uid, gid, AT_SYMLINK_NOFOLLOW);
    }

    /** Follows a symlink, which has no mode of its own. */
    @Override
    public void chmod(int mode) throws ErrnoException {
        call(LibcFunction.FCHMODAT, mode, 0, 0);
    }

    @Override
    public void setTimes(@Nullable Instant accessed, @Nullable Instant modified) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long times = buffer.putTimes(accessed, modified);
            LibcFunction.UTIMENSAT.call(folder.descriptor(), buffer.putString(name), times, AT_SYMLINK_NOFOLLOW);
        }
    }

    /** Slower than {@link HostFile#xattrs}, but works on symlinks and devices, which cannot or must not be opened. */
    @Override
    public HostXattrs xattrs() {
        return new HostXattrs(folder, this);
    }

    /** A short path for the calls that have no variant relative to a folder; valid while that is open. */
    public byte[] path() throws ErrnoException {
        int descriptor = folder.descriptor();
        if (descriptor == AT_FDCWD || name.length == 0 || name[0] == '/') {
            return name;
        }
        byte[] prefix = ("/proc/self/fd/" + descriptor + "/").getBytes(StandardCharsets.US_ASCII);
        byte[] path = Arrays.copyOf(prefix, prefix.length + name.length);
        System.arraycopy(name, 0, path, prefix.length, name.length);
        return path;
    }

    private long call(LibcFunction function, long third, long fourth, long fifth) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            return function.call(folder.descriptor(), buffer.putString(name), third, fourth, fifth);
        }
    }

    private void link(HostEntry existing, int flags) throws ErrnoException {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            LibcFunction.LINKAT.call(
                    existing.folder.descriptor(),
                    buffer.putString(existing.name),
                    folder.descriptor(),
                    buffer.putString(name),
                    flags);
        }
    }
}
