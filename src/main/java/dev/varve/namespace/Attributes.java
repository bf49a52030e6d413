package dev.varve.namespace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Table;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Changes modes, owners and times, and keeps extended attributes.
 *
 * <p>Names that start with {@code user.varve.} are the volume's own view of an entry: they can be read, but are not
 * listed, so that copying tools do not carry them along, and cannot be set.
 */
public final class Attributes {
    public static final int MAX_VALUE = 64 << 10;
    /** All names of one entry, each with a terminator: as much as listxattr(2) can return. */
    public static final int MAX_NAMES = 64 << 10;
    /** All values of one entry. */
    public static final int MAX_VALUES = 1 << 20;

    private static final String OWN = "user.varve.";

    private final Tree tree;
    private final OpenFiles files;

    /** What {@link #setXattr} expects to find. */
    public enum Expect {
        ANY,
        ABSENT,
        PRESENT
    }

    Attributes(Tree tree, OpenFiles files) {
        this.tree = tree;
        this.files = files;
    }

    /** Changes attributes. A locked entry refuses, unless they have those values already. */
    public void set(Node node, AttributeChange wanted) throws IOException {
        tree.admission.admitSmall();
        synchronized (tree) {
            Inode inode = tree.inode(node);
            byte[] before = inode.encode();
            inode.permissions = Objects.requireNonNullElse(wanted.permissions(), inode.permissions) & Inode.PERMISSIONS;
            inode.uid = Objects.requireNonNullElse(wanted.uid(), inode.uid);
            inode.gid = Objects.requireNonNullElse(wanted.gid(), inode.gid);
            inode.accessed = Objects.requireNonNullElse(wanted.accessed(), inode.accessed);
            inode.modified = Objects.requireNonNullElse(wanted.modified(), inode.modified);
            if (tree.rules.state(inode) == FileState.LOCKED && Arrays.equals(before, inode.encode())) {
                return;
            }
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            byte[] acl = wanted.permissions() == null ? null : stored(inode, PosixAcl.ATTRIBUTE);
            if (acl != null) {
                change.put(key(inode, PosixAcl.ATTRIBUTE), PosixAcl.withPermissions(acl, inode.permissions));
            }
            OpenInode open = tree.open.get(inode.number());
            if (open != null && wanted.modified() != null) {
                open.forgetWriteTime();
            }
            tree.save(inode, change);
            tree.index.apply(change);
        }
    }

    /** Gives an entry exactly these permissions, owners, times and extended attributes, in one step. */
    public void setAll(Node node, Metadata metadata) throws IOException {
        tree.admission.admit(0);
        synchronized (tree) {
            Inode inode = tree.inode(node);
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            for (Name name : listXattrs(node)) {
                change.delete(key(inode, name));
            }
            assign(inode, node.path(), metadata, change);
            tree.save(inode, change);
            tree.index.apply(change);
        }
    }

    /** All that describes an entry, given its inode. */
    public Metadata metadata(Inode inode) throws IOException {
        Map<Name, byte[]> xattrs = new TreeMap<>();
        if (inode.hasXattrs()) {
            tree.index.forEach(Table.XATTR.key(inode.number()), row -> xattrs.put(new Name(row.rest()), row.value()));
        }
        return new Metadata(
                inode.type(),
                inode.permissions,
                inode.uid,
                inode.gid,
                inode.accessed,
                inode.modified,
                inode.device,
                inode.target,
                xattrs);
    }

    public List<Name> listXattrs(Node node) throws IOException {
        synchronized (tree) {
            return new ArrayList<>(metadata(tree.inode(node)).xattrs().keySet());
        }
    }

    /** An extended attribute's value, or null if there is none. */
    public byte @Nullable [] getXattr(Node node, Name name) throws IOException {
        if (isOwn(name)) {
            String value = ownValue(node, new String(name.bytes(), UTF_8).substring(OWN.length()));
            return value == null ? null : value.getBytes(UTF_8);
        }
        synchronized (tree) {
            return stored(tree.inode(node), name);
        }
    }

    /** Sets an extended attribute, or removes it if the value is null. */
    public void setXattr(Node node, Name name, byte @Nullable [] value, Expect expect) throws IOException {
        tree.admission.admit(value == null ? 0 : value.length);
        synchronized (tree) {
            Inode inode = tree.inode(node);
            byte[] old = stored(inode, name);
            if (old == null ? expect == Expect.PRESENT && !isOwn(name) : expect == Expect.ABSENT) {
                throw node.path()
                        .failure(
                                old == null ? Reason.NO_ATTRIBUTE : Reason.EXISTS,
                                (old == null ? "has no attribute " : "already has the attribute ") + name);
            }
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            if (old != null) {
                change.delete(key(inode, name));
                inode.xattrNameBytes -= name.bytes().length + 1;
                inode.xattrValueBytes -= old.length;
            }
            checkNotOwn(node.path(), name);
            if (value != null) {
                add(inode, node.path(), name, value, change);
            }
            tree.save(inode, change);
            tree.index.apply(change);
        }
    }

    /** Fills in an inode that has no extended attributes, or whose old ones the change deletes. */
    void assign(Inode inode, VolumePath path, Metadata metadata, Change change) throws VarveException {
        inode.permissions = metadata.permissions() & Inode.PERMISSIONS;
        inode.uid = metadata.uid();
        inode.gid = metadata.gid();
        inode.accessed = metadata.accessed();
        inode.modified = metadata.modified();
        inode.xattrNameBytes = 0;
        inode.xattrValueBytes = 0;
        for (Map.Entry<Name, byte[]> xattr : metadata.xattrs().entrySet()) {
            checkNotOwn(path, xattr.getKey());
            add(inode, path, xattr.getKey(), xattr.getValue(), change);
        }
    }

    @Nullable
    Fingerprint fingerprint(Node node) throws IOException {
        files.awaitClosing(node);
        synchronized (tree) {
            OpenInode open = tree.open.get(node.inode());
            StoredObject content = open != null && open.isAhead() ? null : tree.content(tree.inode(node));
            return content == null ? null : content.fingerprint();
        }
    }

    private @Nullable String ownValue(Node node, String field) throws IOException {
        files.awaitClosing(node);
        Inode inode;
        synchronized (tree) {
            inode = tree.inode(node);
        }
        Object value = switch (field) {
            case "state" -> tree.rules.state(inode).label();
            case "retain_until" -> inode.retainUntil();
            case "hold" -> inode.isHeld();
            case "fingerprint" -> fingerprint(node);
            default -> null;
        };
        return value == null ? null : value.toString();
    }

    private byte @Nullable [] stored(Inode inode, Name name) throws IOException {
        return inode.hasXattrs() ? tree.index.get(key(inode, name)) : null;
    }

    private static void add(Inode inode, VolumePath path, Name name, byte[] value, Change change)
            throws VarveException {
        if (name.equals(PosixAcl.ATTRIBUTE)) {
            inode.permissions = PosixAcl.permissions(value, inode.permissions);
            if (PosixAcl.isPlain(value)) {
                return;
            }
        }
        inode.xattrNameBytes += name.bytes().length + 1;
        inode.xattrValueBytes += value.length;
        if (value.length > MAX_VALUE || inode.xattrNameBytes > MAX_NAMES || inode.xattrValueBytes > MAX_VALUES) {
            throw path.failure(
                    Reason.TOO_LARGE,
                    "the attribute " + name
                            + " exceeds a limit: 64 KiB for one value, 1 MiB for all values, 64 KiB for all names");
        }
        change.put(key(inode, name), value.clone());
    }

    private static void checkNotOwn(VolumePath path, Name name) throws VarveException {
        if (isOwn(name)) {
            throw path.failure(
                    Reason.REFUSED, "the attribute " + name + " is read-only; use `varve retain` or `varve hold`");
        }
    }

    private static boolean isOwn(Name name) {
        return new String(name.bytes(), UTF_8).startsWith(OWN);
    }

    private static byte[] key(Inode inode, Name name) {
        return Table.XATTR.key(inode.number(), name.bytes());
    }
}
