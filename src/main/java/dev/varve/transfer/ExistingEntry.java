package dev.varve.transfer;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Compares an entry in a volume with the one being imported, and updates its metadata. Access times are ignored. */
final class ExistingEntry {
    private static final int CHUNK = 256 << 10;

    private ExistingEntry() {}

    /** Whether an entry that is neither file nor folder is of this type, and leads to the same place. */
    static boolean isSameNode(Inode inode, Metadata wanted) {
        boolean device = inode.type() == FileType.BLOCK_DEVICE || inode.type() == FileType.CHARACTER_DEVICE;
        return inode.type() == wanted.type()
                && Arrays.equals(inode.target(), wanted.target())
                && (!device || inode.device() == wanted.device());
    }

    /** Whether two entries other than folders have the same type and content. */
    static boolean isSame(Namespace namespace, Node one, Node other) throws IOException {
        if (one.type() != FileType.FILE) {
            return isSameNode(namespace.stat(one), namespace.attributes().metadata(namespace.stat(other)));
        }
        Fingerprint fingerprint = namespace.fingerprint(one);
        Fingerprint others = namespace.fingerprint(other);
        if (fingerprint == null || others == null) {
            return false;
        }
        return fingerprint.equals(others)
                || (!Objects.equals(namespace.split(one), namespace.split(other))
                        && haveSameBytes(namespace, one, other));
    }

    private static boolean haveSameBytes(Namespace namespace, Node one, Node other) throws IOException {
        long size = namespace.stat(one).size();
        boolean same = size == namespace.stat(other).size();
        byte[] some = new byte[CHUNK];
        byte[] others = new byte[CHUNK];
        try (OpenFile first = namespace.files().open(one, false);
                OpenFile second = namespace.files().open(other, false)) {
            for (long at = 0; same && at < size; at += CHUNK) {
                same = Arrays.equals(
                        some, 0, first.read(at, some, 0, CHUNK), others, 0, second.read(at, others, 0, CHUNK));
            }
        }
        return same;
    }

    /**
     * Gives an entry this metadata. Nothing is written if it has it already, so a locked entry that matches is no
     * error.
     *
     * @param replace whether extended attributes that the source lacks are removed
     */
    static void updateMetadata(Namespace namespace, Node node, Metadata wanted, boolean replace) throws IOException {
        Inode inode = namespace.stat(node);
        Map<Name, byte[]> present = namespace.attributes().metadata(inode).xattrs();
        Map<Name, byte[]> xattrs = new TreeMap<>(replace ? Map.of() : present);
        // An ACL is part of the permissions, which are the source's in any case.
        xattrs.keySet().removeIf(name -> name.toString().startsWith("system.posix_acl_"));
        xattrs.putAll(wanted.xattrs());
        // A new entry changes the time of a locked folder, and that time cannot be set back.
        boolean timeless = inode.type() == FileType.FOLDER && namespace.isFrozen(inode);
        if (inode.permissions() != wanted.permissions()
                || inode.uid() != wanted.uid()
                || inode.gid() != wanted.gid()
                || !(timeless || inode.modified().equals(wanted.modified()))
                || !areSame(present, xattrs)) {
            namespace
                    .attributes()
                    .setAll(
                            node,
                            new Metadata(
                                    wanted.type(),
                                    wanted.permissions(),
                                    wanted.uid(),
                                    wanted.gid(),
                                    wanted.accessed(),
                                    wanted.modified(),
                                    wanted.device(),
                                    wanted.target(),
                                    xattrs));
        }
    }

    static boolean areSame(Map<Name, byte[]> some, Map<Name, byte[]> others) {
        for (Map.Entry<Name, byte[]> xattr : some.entrySet()) {
            if (!Arrays.equals(xattr.getValue(), others.get(xattr.getKey()))) {
                return false;
            }
        }
        return some.size() == others.size();
    }
}
