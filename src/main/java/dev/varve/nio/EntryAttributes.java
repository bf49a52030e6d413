package dev.varve.nio;

import dev.varve.control.Described;
import dev.varve.namespace.inode.FileType;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** What an entry was like when it was looked at. */
record EntryAttributes(Path volume, Described entry) implements PosixFileAttributes {
    /** From the highest of the nine bits to the lowest. */
    private static final List<PosixFilePermission> BITS = List.of(PosixFilePermission.values());

    /** The same for all names of one file. */
    private record Key(Path volume, long inode) {}

    static int bits(Set<?> permissions) {
        int bits = 0;
        for (Object permission : permissions) {
            bits |= 0400 >> BITS.indexOf((PosixFilePermission) permission);
        }
        return bits;
    }

    @Override
    public Set<PosixFilePermission> permissions() {
        Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
        for (int i = 0; i < BITS.size(); i++) {
            if ((entry.details().permissions() & (0400 >> i)) != 0) {
                permissions.add(BITS.get(i));
            }
        }
        return permissions;
    }

    @Override
    public UserPrincipal owner() {
        return Principals.user(entry.details().uid());
    }

    @Override
    public GroupPrincipal group() {
        return Principals.group(entry.details().gid());
    }

    @Override
    public FileTime lastModifiedTime() {
        return FileTime.from(entry.details().modified());
    }

    @Override
    public FileTime lastAccessTime() {
        return FileTime.from(entry.details().accessed());
    }

    /** A volume keeps no such time, and for that case the interface asks for the time of modification. */
    @Override
    public FileTime creationTime() {
        return lastModifiedTime();
    }

    @Override
    public boolean isRegularFile() {
        return entry.node().type() == FileType.FILE;
    }

    @Override
    public boolean isDirectory() {
        return entry.node().type() == FileType.FOLDER;
    }

    @Override
    public boolean isSymbolicLink() {
        return entry.node().type() == FileType.SYMLINK;
    }

    @Override
    public boolean isOther() {
        return !isRegularFile() && !isDirectory() && !isSymbolicLink();
    }

    @Override
    public long size() {
        return entry.details().size();
    }

    @Override
    public Object fileKey() {
        return new Key(volume, entry.node().inode());
    }
}
