package dev.varve.namespace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.Sha256Table;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.namespace.draft.OpenFiles;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Xattrs;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Changes modes, owners and times, and extended attributes.
 *
 * <p>Names that start with {@code user.varve.} are the volume's own view of an entry: they can be read, but are not
 * listed, so that copying tools do not carry them along, and cannot be set.
 */
public final class Attributes {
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
            inode.set(wanted);
            if (tree.rules.isFrozen(inode) && Arrays.equals(before, inode.encode())) {
                return;
            }
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            if (wanted.permissions() != null) {
                tree.xattrs.followPermissions(inode, change);
            }
            if (wanted.modified() != null) {
                files.forgetWriteTime(node);
            }
            tree.apply(inode, change);
        }
    }

    /** Gives an entry exactly these permissions, owners, times and extended attributes, in one step. */
    public void setAll(Node node, Metadata metadata) throws IOException {
        tree.admission.admit(0);
        synchronized (tree) {
            Inode inode = tree.inode(node);
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            tree.xattrs.assign(inode, node.path(), metadata, change);
            tree.apply(inode, change);
        }
    }

    /** The permissions to create an entry with. The umask counts only in a folder that has no default ACL. */
    public int applyUmask(VolumePath path, int permissions, int umask) throws IOException {
        return tree.xattrs.hasDefaultAcl(tree.parent(path)) ? permissions : permissions & ~umask;
    }

    /**
     * For a file that has no permissions of its own to keep, such as one that is read from a stream: adds the ACL that
     * it would get if a program created it at the path.
     */
    public Metadata withInheritedAcl(VolumePath path, Metadata file) throws IOException {
        Map<Name, byte[]> xattrs = new HashMap<>(tree.xattrs.inherited(tree.parent(path), file.type(), 0666));
        xattrs.putAll(file.xattrs());
        return file.withXattrs(xattrs);
    }

    /** Refuses extended attributes that no entry could have, so that a caller need not store its content in vain. */
    public void checkXattrs(VolumePath path, Map<Name, byte[]> xattrs) throws IOException {
        tree.xattrs.check(path, xattrs);
    }

    /** All that describes an entry, given its inode. */
    public Metadata metadata(Inode inode) throws IOException {
        return new Metadata(
                inode.type(),
                inode.permissions(),
                inode.uid(),
                inode.gid(),
                inode.accessed(),
                inode.modified(),
                inode.device(),
                inode.target(),
                tree.xattrs.all(inode));
    }

    public List<Name> listXattrs(Node node) throws IOException {
        return listXattrs(tree.inode(node));
    }

    public List<Name> listXattrs(Inode inode) throws IOException {
        return new ArrayList<>(tree.xattrs.all(inode).keySet());
    }

    /** A stored extended attribute's value, or null if there is none. */
    public byte @Nullable [] getXattr(Inode inode, Name name) throws IOException {
        return tree.xattrs.get(inode, name);
    }

    /** An extended attribute's value, or null if there is none. */
    public byte @Nullable [] getXattr(Node node, Name name) throws IOException {
        String field = Xattrs.ownField(name);
        if (field != null) {
            String value = ownValue(node, field);
            return value == null ? null : value.getBytes(UTF_8);
        }
        return tree.xattrs.get(tree.inode(node), name);
    }

    /** Sets an extended attribute, or removes it if the value is null. */
    public void setXattr(Node node, Name name, byte @Nullable [] value, Expect expect) throws IOException {
        tree.admission.admit(value == null ? 0 : value.length);
        synchronized (tree) {
            Inode inode = tree.inode(node);
            byte[] old = tree.xattrs.get(inode, name);
            if (old == null ? expect == Expect.PRESENT && Xattrs.ownField(name) == null : expect == Expect.ABSENT) {
                throw node.path()
                        .failure(
                                old == null ? Reason.NO_ATTRIBUTE : Reason.EXISTS,
                                (old == null ? "has no attribute " : "already has the attribute ") + name);
            }
            tree.rules.checkUnlocked(inode, node.path(), "change attributes");
            Change change = new Change();
            tree.xattrs.set(inode, node.path(), name, value, change);
            tree.apply(inode, change);
        }
    }

    private @Nullable String ownValue(Node node, String field) throws IOException {
        files.awaitClosing(node);
        Inode inode = tree.inode(node);
        Object value = switch (field) {
            case "state" -> tree.rules.state(inode).label();
            case "retain_until" -> inode.retainUntil();
            case "hold" -> inode.isHeld();
            case "fingerprint" -> files.fingerprint(node);
            case "sha256" -> knownSha256(node, inode);
            default -> null;
        };
        return value == null ? null : value.toString();
    }

    private @Nullable Fingerprint knownSha256(Node node, Inode inode) throws IOException {
        Fingerprint fingerprint = files.fingerprint(node);
        return fingerprint == null ? null : new Sha256Table(tree.index).find(inode.object(), fingerprint);
    }
}
