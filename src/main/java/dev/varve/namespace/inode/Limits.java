package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;

/**
 * The limits of the name space, apart from those that {@link Name} and {@link VolumePath} keep themselves. They bind
 * what is created, never what is read, so a later release may raise them.
 */
public final class Limits {
    /** The bytes of a symbolic link's target. */
    static final int TARGET = 4095;

    /** The names of one file. That is ext4's limit, so every file can be exported there. */
    static final int LINKS = 65_000;

    /** The files that are open for writing at once. Each may hold a descriptor, and packs and index need theirs. */
    static final int DRAFTS = 4096;

    static final int XATTR_VALUE = 64 << 10;

    /** All attribute names of one entry, each with a terminator: as much as listxattr(2) can return. */
    static final int XATTR_NAMES = 64 << 10;

    /** All attribute values of one entry. */
    static final int XATTR_VALUES = 1 << 20;

    private Limits() {}

    public static void checkTarget(VolumePath path, FileType type, byte[] target) throws VarveException {
        if (type == FileType.SYMLINK && (target.length == 0 || target.length > TARGET)) {
            throw path.failure(
                    target.length == 0 ? Reason.INVALID : Reason.NAME_TOO_LONG,
                    "a link's target must have 1 to " + TARGET + " bytes");
        }
    }

    public static void checkOneMoreLink(VolumePath path, Inode inode) throws VarveException {
        if (inode.links() >= LINKS) {
            throw path.failure(Reason.TOO_MANY_LINKS, "the file has " + LINKS + " names already, which is the limit");
        }
    }

    public static void checkOneMoreDraft(VolumePath path, int open) throws VarveException {
        if (open >= DRAFTS) {
            throw path.failure(
                    Reason.TOO_MANY_DRAFTS, DRAFTS + " files are open for writing, which is the limit; close some");
        }
    }

    /** For an inode whose totals already count the attribute. */
    static void checkXattr(VolumePath path, Inode inode, Name name, byte[] value) throws VarveException {
        String exceeded = value.length > XATTR_VALUE
                ? "64 KiB for one value"
                : inode.xattrNameBytes > XATTR_NAMES
                        ? "64 KiB for all names of an entry"
                        : inode.xattrValueBytes > XATTR_VALUES ? "1 MiB for all values of an entry" : null;
        if (exceeded != null) {
            throw path.failure(Reason.TOO_LARGE, "the attribute " + name + " exceeds the limit of " + exceeded);
        }
    }

    /** For {@code count} bytes at an offset of a file. */
    public static void checkRange(VolumePath path, long offset, int count) throws VarveException {
        if (offset < 0) {
            throw path.failure(Reason.INVALID, "an offset or size cannot be negative");
        }
        if (offset > ObjectWriter.MAX_LENGTH - count) {
            throw path.failure(Reason.TOO_LARGE, "a file cannot be larger than 256 TiB");
        }
    }
}
