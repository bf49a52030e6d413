package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.libc.HostXattrs;
import dev.varve.libc.Libc;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Opens and describes the entries of a tree of the host. */
final class HostEntries {
    private static final int READ = Libc.O_RDONLY | Libc.O_NOCTTY;

    /** Should an entry be swapped after it was looked at, a link must not be followed, nor a FIFO waited for. */
    private static final int READ_INSIDE = READ | Libc.O_NOFOLLOW | Libc.O_NONBLOCK;

    private static final int USER = Libc.geteuid();

    private HostEntries() {}

    static HostFile open(HostEntry entry, HostStat stat, Place place) throws SourceException {
        int flags = (place.parent == null ? READ : READ_INSIDE) | (stat.isFolder() ? Libc.O_DIRECTORY : 0);
        try {
            return USER == 0 || USER == stat.uid() ? entry.openKeepingAccessTime(flags) : entry.open(flags);
        } catch (ErrnoException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    /** Describes anything but a regular file. */
    static TreeEntry describe(HostEntry entry, HostXattrs xattrs, HostStat stat, Place place) throws SourceException {
        return new TreeEntry(name(place, place.name), metadata(entry, xattrs, stat, place), 0, identity(stat));
    }

    /** Null for the top of the tree. */
    static @Nullable Name name(Place place, byte[] name) throws SourceException {
        try {
            return place.parent == null ? null : Name.of(name);
        } catch (VarveException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    static Metadata metadata(HostEntry entry, @Nullable HostXattrs xattrs, HostStat stat, Place place)
            throws SourceException {
        try {
            return new Metadata(
                    FileType.ofMode(stat.mode()),
                    stat.permissions(),
                    stat.uid(),
                    stat.gid(),
                    stat.atime(),
                    stat.mtime(),
                    stat.rdev(),
                    stat.isSymlink() ? entry.readlink() : new byte[0],
                    xattrs == null ? Map.of() : read(xattrs));
        } catch (IOException e) {
            throw new SourceException(place.failed("read", e));
        }
    }

    static TreeEntry.@Nullable Identity identity(HostStat stat) {
        return stat.isFolder() || stat.nlink() < 2
                ? null
                : new TreeEntry.Identity(stat.dev(), stat.ino(), stat.nlink(), stat.size(), stat.mtime());
    }

    private static Map<Name, byte[]> read(HostXattrs xattrs) throws IOException {
        List<byte[]> names;
        try {
            names = xattrs.list();
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EOPNOTSUPP) {
                throw e;
            }
            return Map.of();
        }
        Map<Name, byte[]> values = new TreeMap<>();
        for (byte[] name : names) {
            values.put(Name.of(name), xattrs.get(name));
        }
        return values;
    }
}
