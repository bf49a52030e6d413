package dev.varve.namespace.inode;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Table;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The rows of extended attributes. It updates their totals in the inodes that it is given, which the caller saves. */
public final class Xattrs {
    /** What the names of the volume's own view of an entry start with. Those are never stored. */
    private static final String OWN = "user.varve.";

    private final Index index;

    public Xattrs(Index index) {
        this.index = index;
    }

    /** The rest of one of the volume's own names, or null for any other. */
    public static @Nullable String ownField(Name name) {
        String text = new String(name.bytes(), UTF_8);
        return text.startsWith(OWN) ? text.substring(OWN.length()) : null;
    }

    public byte @Nullable [] get(Inode inode, Name name) throws IOException {
        Map<Name, byte[]> detached = inode.detachedXattrs();
        return detached != null ? detached.get(name) : inode.hasXattrs() ? index.get(key(inode, name)) : null;
    }

    public Map<Name, byte[]> all(Inode inode) throws IOException {
        Map<Name, byte[]> detached = inode.detachedXattrs();
        Map<Name, byte[]> xattrs = new TreeMap<>(detached == null ? Map.of() : detached);
        if (detached == null && inode.hasXattrs()) {
            index.forEach(Table.XATTR.key(inode.number()), row -> xattrs.put(new Name(row.rest()), row.value()));
        }
        return xattrs;
    }

    /** Sets an attribute, or removes it if the value is null. An access ACL sets the inode's permissions too. */
    public void set(Inode inode, VolumePath path, Name name, byte @Nullable [] value, Change change)
            throws IOException {
        checkNotOwn(path, name);
        byte[] old = get(inode, name);
        if (old != null) {
            change.delete(key(inode, name));
            count(inode, name.bytes(), old, -1);
        }
        if (value != null) {
            add(inode, path, name, value, change);
        }
    }

    /** Gives an inode exactly these permissions, owners, times and extended attributes. */
    public void assign(Inode inode, VolumePath path, Metadata wanted, Change change) throws IOException {
        inode.set(new AttributeChange(
                wanted.permissions(), wanted.uid(), wanted.gid(), wanted.accessed(), wanted.modified()));
        setAll(inode, path, wanted.xattrs(), change);
    }

    /** Refuses attributes that no entry could have. */
    public void check(VolumePath path, Map<Name, byte[]> xattrs) throws IOException {
        setAll(new Inode(0, FileType.FILE), path, xattrs, new Change());
    }

    private void setAll(Inode inode, VolumePath path, Map<Name, byte[]> xattrs, Change change) throws IOException {
        clear(inode, change);
        for (Map.Entry<Name, byte[]> xattr : xattrs.entrySet()) {
            checkNotOwn(path, xattr.getKey());
            add(inode, path, xattr.getKey(), xattr.getValue(), change);
        }
    }

    public void clear(Inode inode, Change change) throws IOException {
        all(inode).keySet().forEach(name -> change.delete(key(inode, name)));
        inode.xattrNameBytes = 0;
        inode.xattrValueBytes = 0;
    }

    /** Writes the inode's new permissions into its access ACL, if it has one. */
    public void followPermissions(Inode inode, Change change) throws IOException {
        byte[] acl = get(inode, PosixAcl.ACCESS);
        if (acl != null) {
            change.put(key(inode, PosixAcl.ACCESS), PosixAcl.withPermissions(acl, inode.permissions));
        }
    }

    public boolean hasDefaultAcl(Inode folder) throws IOException {
        return get(folder, PosixAcl.DEFAULT) != null;
    }

    /** The ACLs that a new entry gets from its folder, if its creator asks for these permissions. */
    public Map<Name, byte[]> inherited(Inode folder, FileType type, int permissions) throws IOException {
        byte[] acl = type == FileType.SYMLINK ? null : get(folder, PosixAcl.DEFAULT);
        if (acl == null) {
            return Map.of();
        }
        byte[] access = PosixAcl.inherited(acl, permissions);
        return type == FileType.FOLDER
                ? Map.of(PosixAcl.ACCESS, access, PosixAcl.DEFAULT, acl)
                : Map.of(PosixAcl.ACCESS, access);
    }

    /** Gives a new entry the ACLs that it inherits, and the permissions that follow from them. */
    public void inherit(Inode inode, Inode folder, VolumePath path, Change change) throws IOException {
        setAll(inode, path, inherited(folder, inode.type(), inode.permissions), change);
    }

    /** Sets the inode's totals to what the rows show. */
    public void recount(Inode inode) throws IOException {
        inode.xattrNameBytes = 0;
        inode.xattrValueBytes = 0;
        index.forEach(Table.XATTR.key(inode.number()), row -> count(inode, row.rest(), row.value(), 1));
    }

    private static void add(Inode inode, VolumePath path, Name name, byte[] value, Change change)
            throws VarveException {
        if (name.equals(PosixAcl.ACCESS)) {
            inode.permissions = PosixAcl.permissions(value, inode.permissions);
            if (PosixAcl.isPlain(value)) {
                return;
            }
        }
        count(inode, name.bytes(), value, 1);
        Limits.checkXattr(path, inode, name, value);
        change.put(key(inode, name), value.clone());
    }

    private static void count(Inode inode, byte[] name, byte[] value, int times) {
        inode.xattrNameBytes += times * (name.length + 1);
        inode.xattrValueBytes += times * value.length;
    }

    private static void checkNotOwn(VolumePath path, Name name) throws VarveException {
        if (ownField(name) != null) {
            throw path.failure(
                    Reason.REFUSED, "the attribute " + name + " is read-only; use `varve retain` or `varve hold`");
        }
    }

    private static byte[] key(Inode inode, Name name) {
        return Table.XATTR.key(inode.number(), name.bytes());
    }
}
