package dev.varve.namespace;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/** Creates, links, renames and deletes entries. */
public final class Names {
    private final Tree tree;
    private final OpenFiles files;
    private final Attributes attributes;

    Names(Tree tree, OpenFiles files, Attributes attributes) {
        this.tree = tree;
        this.files = files;
        this.attributes = attributes;
    }

    /** Creates an entry as mkdir, mknod or symlink would. A regular file starts as an empty draft. */
    public Node create(VolumePath path, FileType type, int permissions, long device, byte[] target, Caller caller)
            throws IOException {
        Limits.checkTarget(path, type, target);
        tree.admission.admit(0);
        return make(path, type, permissions, device, target, caller);
    }

    private Node make(VolumePath path, FileType type, int permissions, long device, byte[] target, Caller caller)
            throws IOException {
        synchronized (tree) {
            Change change = new Change();
            Inode folder = tree.vacate(path, null, caller, change);
            Inode inode = tree.newInode(path, type, permissions, folder, caller, change);
            inode.device = device;
            inode.target = target;
            return enter(folder, path, inode, change);
        }
    }

    /** Creates the folders of a path that do not exist yet, with mode 755. */
    public void createFolders(VolumePath path, Caller caller) throws IOException {
        synchronized (tree) {
            Node there = tree.find(path);
            if (there != null && there.type() == FileType.FOLDER) {
                return;
            }
        }
        // This may wait for a commit or an upload, so the lock must be free meanwhile.
        tree.admission.admit(0);
        synchronized (tree) {
            Deque<VolumePath> missing = new ArrayDeque<>();
            VolumePath existing = path;
            for (; tree.find(existing) == null; existing = existing.parent()) {
                missing.push(existing);
            }
            if (tree.lookup(existing).type() != FileType.FOLDER) {
                throw existing.failure(Reason.NOT_A_FOLDER, "not a folder");
            }
            for (VolumePath folder : missing) {
                make(folder, FileType.FOLDER, 0755, 0, new byte[0], caller);
            }
        }
    }

    /**
     * Puts a complete entry at a path in one step. A regular file is sealed at once.
     *
     * @param content {@link StoredObject#EMPTY} unless it is a regular file; its writer must still be open
     * @param replace whether an entry at the path, if it is no folder, gives way
     */
    public Inode put(VolumePath path, Metadata metadata, StoredObject content, boolean replace, Caller caller)
            throws IOException {
        Limits.checkTarget(path, metadata.type(), metadata.target());
        // A writer stops only at the end of its buffer.
        Limits.checkRange(path, content.length(), 0);
        tree.admission.admit(0);
        tree.prepare(content);
        synchronized (tree) {
            Change change = new Change();
            Inode folder = tree.vacate(path, replace ? FileType.FILE : null, caller, change);
            Inode inode = tree.newInode(path, metadata.type(), 0, folder, caller, change);
            attributes.assign(inode, path, metadata, change);
            inode.device = metadata.device();
            inode.target = metadata.target();
            if (inode.type() == FileType.FILE) {
                inode.protection = tree.rules.sealed(path.name());
                tree.setContent(inode, content, change);
            }
            enter(folder, path, inode, change);
            return inode;
        }
    }

    /** Gives an entry one more name. */
    public Node link(Node existing, VolumePath path, Caller caller) throws IOException {
        return link(existing, path, false, false, caller);
    }

    /**
     * Gives an entry one more name, as part of an import.
     *
     * @param justPut whether this same import put the entry: its names all belong to it, even if it has locked since
     */
    public Node link(Node existing, VolumePath path, boolean replace, boolean justPut, Caller caller)
            throws IOException {
        tree.admission.admit(0);
        files.secure(existing);
        synchronized (tree) {
            Inode inode = tree.inode(existing);
            if (inode.type() == FileType.FOLDER || inode.links == 0) {
                throw existing.path()
                        .failure(
                                inode.links == 0 ? Reason.NOT_FOUND : Reason.REFUSED,
                                "a folder or a deleted file cannot be linked");
            }
            Node there = tree.find(path);
            if (replace && there != null && there.inode() == existing.inode()) {
                return there;
            }
            if (!justPut) {
                tree.rules.checkUnlocked(inode, existing.path(), "link");
            }
            Limits.checkOneMoreLink(path, inode);
            Change change = new Change();
            Inode folder = tree.vacate(path, replace ? FileType.FILE : null, caller, change);
            inode.links++;
            applyName(inode, path, false);
            return enter(folder, path, inode, change);
        }
    }

    /** Moves an entry, replacing what is at the new path as rename(2) does. */
    public void rename(VolumePath from, VolumePath to, Caller caller) throws IOException {
        // A rename takes no more space than a deletion, and is often part of one.
        tree.admission.admitSmall();
        Node node;
        synchronized (tree) {
            node = tree.lookup(from);
        }
        files.secure(node);
        synchronized (tree) {
            node = tree.lookup(from);
            Node there = tree.find(to);
            if (there != null && there.inode() == node.inode()) {
                return;
            }
            if (to.startsWith(from)) {
                throw from.failure(Reason.INVALID, "a folder cannot be moved into itself");
            }
            checkMovable(node);
            Change change = new Change();
            Inode target = tree.vacate(to, node.type(), caller, change);
            Inode source = from.parent().equals(to.parent()) ? target : tree.parent(from);
            Inode inode = tree.inode(node);
            tree.leave(source, from.name(), inode, change);
            if (inode.type() == FileType.FOLDER) {
                tree.forgetFolders();
            }
            applyName(inode, to, inode.links == 1);
            enter(target, to, inode, change);
        }
    }

    /** Deletes an entry: an empty folder if {@code folder} is set, otherwise anything else. */
    public void delete(VolumePath path, boolean folder, Caller caller) throws IOException {
        tree.admission.admitSmall();
        synchronized (tree) {
            if (path.isRoot()) {
                throw path.failure(folder ? Reason.INVALID : Reason.IS_A_FOLDER, "the root cannot be deleted");
            }
            Node node = tree.lookup(path);
            Tree.checkKind(node, folder);
            Change change = new Change();
            tree.unlink(tree.parent(path), node, caller, AuditEntry.Action.DELETE, change);
            tree.index.apply(change);
        }
    }

    /**
     * Deletes an entry and all beneath it, the root itself excepted. What the rules refuse is reported and stays, with
     * the folders above it. Returns how many entries were deleted.
     */
    public long deleteTree(VolumePath path, Caller caller, Consumer<VarveException> refusals) throws IOException {
        Walk walk;
        synchronized (tree) {
            walk = new Walk(tree, tree.lookup(path));
        }
        long deleted = 0;
        VolumePath kept = null;
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            VolumePath next = step.node().path();
            boolean folder = step.node().type() == FileType.FOLDER;
            if (folder != step.leaving() || next.isRoot() || (kept != null && kept.startsWith(next))) {
                continue;
            }
            try {
                delete(next, folder, caller);
                deleted++;
            } catch (VarveException e) {
                if (Failures.concernsWholeVolume(e)) {
                    throw e;
                }
                if (e.reason() != Reason.NOT_FOUND) {
                    kept = next;
                    refusals.accept(e);
                }
            }
        }
        return deleted;
    }

    /** Refuses to move a locked entry, or a folder above one. */
    private void checkMovable(Node node) throws IOException {
        if (tree.index.count(Counter.EVER_PROTECTED) == 0) {
            return;
        }
        Walk walk = new Walk(tree, node);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (!step.leaving()) {
                String action = step.node().inode() == node.inode()
                        ? "rename"
                        : "rename the folder " + node.path() + " above it";
                tree.rules.checkUnlocked(tree.inode(step.node()), step.node().path(), action);
            }
        }
    }

    private void applyName(Inode inode, VolumePath path, boolean onlyName) {
        if (inode.type() == FileType.FILE && tree.rules.state(inode) != FileState.LOCKED) {
            inode.protection = tree.rules.named(inode.protection, path.name(), onlyName);
        }
    }

    private Node enter(Inode folder, VolumePath path, Inode inode, Change change) throws IOException {
        tree.enter(folder, path.name(), inode, change);
        tree.index.apply(change);
        return new Node(path, inode.number(), inode.type());
    }
}
