package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostNode;
import dev.varve.libc.HostXattrs;
import dev.varve.libc.Libc;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;

/**
 * Gives new host entries their owners, extended attributes, modes and times, in the one order in which none undoes
 * another. What only root may set is passed over for other users; any other failure is reported.
 */
final class HostMetadata {
    private static final int SET_UID = 04000;
    private static final int SET_GID = 02000;

    private final Problem.Listener problems;
    private final boolean root = Libc.geteuid() == 0;

    HostMetadata(Problem.Listener problems) {
        this.problems = problems;
    }

    void apply(HostNode entry, Metadata metadata, Place place) throws IOException {
        int permissions = own(entry, metadata, place);
        setXattrs(entry.xattrs(), metadata, place);
        try {
            if (metadata.type() != FileType.SYMLINK) {
                entry.chmod(permissions);
            }
            entry.setTimes(metadata.accessed(), metadata.modified());
        } catch (ErrnoException e) {
            report(place, "set its mode and times", e);
        }
    }

    /** Removes the ACLs that an entry has from the host, such as those that it inherited when it was made. */
    static void removeAcls(HostNode entry) throws ErrnoException {
        HostXattrs xattrs = entry.xattrs();
        try {
            for (byte[] name : xattrs.list()) {
                if (new String(name, UTF_8).startsWith("system.posix_acl_")) {
                    xattrs.remove(name);
                }
            }
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EOPNOTSUPP) {
                throw e;
            }
        }
    }

    /** Sets owner and group, and returns the permissions to set. A set-ID bit is dropped if its id was not set. */
    private int own(HostNode entry, Metadata metadata, Place place) throws IOException {
        try {
            entry.chown(metadata.uid(), metadata.gid());
            return metadata.permissions();
        } catch (ErrnoException e) {
            if (root) {
                report(place, "set its owner", e);
            }
        }
        try {
            entry.chown(-1, metadata.gid());
            return metadata.permissions() & ~SET_UID;
        } catch (ErrnoException e) {
            return metadata.permissions() & ~(SET_UID | SET_GID);
        }
    }

    private void setXattrs(HostXattrs xattrs, Metadata metadata, Place place) throws IOException {
        if (metadata.xattrs().isEmpty()) {
            return;
        }
        // In reverse order user.* comes before an ACL, which may take away the write permission that it needs.
        for (Map.Entry<Name, byte[]> xattr :
                new TreeMap<>(metadata.xattrs()).descendingMap().entrySet()) {
            try {
                xattrs.set(xattr.getKey().bytes(), xattr.getValue());
            } catch (ErrnoException e) {
                String name = xattr.getKey().toString();
                if (root || !(name.startsWith("trusted.") || name.startsWith("security."))) {
                    report(place, "set the attribute " + name, e);
                }
            }
        }
    }

    private void report(Place place, String action, ErrnoException cause) throws IOException {
        problems.problem(new Problem(place.failed(action, cause), false));
    }
}
