package dev.varve.namespace;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.draft.OpenFiles;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Limits;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.FirstEntry;
import dev.varve.namespace.tree.LockSurvey;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.Walk;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Creates, links, renames and deletes entries. */
public final class Names {
    private final Tree tree;
    private final OpenFiles files;

    Names(Tree tree, OpenFiles files) {
        this.tree = tree;
        this.files = files;
    }

    /**
     * Creates an entry as mkdir, mknod or symlink would, with the folder's default ACL. A regular file starts as an
     * empty draft.
     */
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
            tree.xattrs.inherit(inode, folder, path, change);
            inode.setDeviceAndTarget(device, target);
            return enter(folder, path, inode, change);
        }
    }

    /** Creates the folders of a path that do not exist yet, with mode 755 or what a default ACL gives. */
    public void createFolders(VolumePath path, Caller caller) throws IOException {
        Node there = tree.find(path);
        if (there != null && there.type() == FileType.FOLDER) {
            return;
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
                int permissions = tree.xattrs.hasDefaultAcl(tree.parent(folder)) ? 0777 : 0755;
                make(folder, FileType.FOLDER, permissions, 0, new byte[0], caller);
            }
        }
    }

    /**
     * Puts a complete entry at a path in one step. It inherits no ACL, and a regular file is sealed at once.
     *
     * @param content {@link StoredObject#EMPTY} unless it is a regular file; its writer must still be open
     * @param replace whether an entry at the path gives way, if it is neither a folder nor open for writing
     */
    public Inode put(VolumePath path, Metadata metadata, StoredObject content, boolean replace, Caller caller)
            throws IOException {
        return put(path, metadata, content, 0, replace, caller);
    }

    /** The same for content that is shared with the inode {@code original}, which spares sampling it; 0 if none is. */
    public Inode put(
            VolumePath path, Metadata metadata, StoredObject content, long original, boolean replace, Caller caller)
            throws IOException {
        return put(path, metadata, content, original, replace, InitialLock.NONE, caller);
    }

    /** The same, and the entry is locked in that same step. */
    public Inode put(
            VolumePath path,
            Metadata metadata,
            StoredObject content,
            long original,
            boolean replace,
            InitialLock lock,
            Caller caller)
            throws IOException {
        lock.check(path, tree.clock);
        Limits.checkTarget(path, metadata.type(), metadata.target());
        // A writer stops only at the end of its buffer.
        Limits.checkRange(path, content.length(), 0);
        tree.admission.admit(0);
        tree.prepare(original == 0 ? content : null);
        synchronized (tree) {
            Change change = new Change();
            Inode folder = vacateClosed(path, replace, caller, change);
            Inode inode = tree.newInode(path, metadata.type(), 0, folder, caller, change);
            tree.xattrs.assign(inode, path, metadata, change);
            inode.setDeviceAndTarget(metadata.device(), metadata.target());
            if (inode.type() == FileType.FILE) {
                tree.protect(inode, tree.rules.sealed(path.name()));
                tree.setContent(inode, content, original == 0 ? null : tree.findInode(original), change);
            }
            lock.apply(tree, path, inode, content, caller, change);
            enter(folder, path, inode, change);
            return inode;
        }
    }

    /** {@link Reason#BUSY} if a file is open for writing. A close that is under way is waited for. */
    public void checkClosed(Node node) throws IOException {
        files.awaitClosing(node);
        files.checkClosed(node);
    }

    /**
     * Seals a closed draft where it is, provided that it still has the content that the caller saw.
     *
     * @param copy the same content stored afresh, if the caller has it; its writer must still be open
     */
    public void seal(Node node, @Nullable Fingerprint seen, @Nullable StoredObject copy) throws IOException {
        tree.admission.admit(0);
        tree.prepare(copy);
        synchronized (tree) {
            files.checkClosed(node);
            Inode inode = tree.inode(node);
            StoredObject content = tree.content(inode);
            if (content == null || !content.fingerprint().equals(seen) || !tree.isInPlace(node)) {
                throw node.path().failure(Reason.BUSY, "it changed while it was compared; try again");
            }
            Change change = new Change();
            if (copy != null && copy.number() != content.number()) {
                // A draft that a crash left has only the provisional content of its last sync.
                files.publish(inode, copy, change);
            }
            tree.protect(inode, tree.rules.sealedNow(inode));
            tree.apply(inode, change);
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
        files.storeBeforeNaming(existing);
        synchronized (tree) {
            Inode inode = tree.inode(existing);
            if (inode.type() == FileType.FOLDER || inode.links() == 0) {
                throw existing.path()
                        .failure(
                                inode.links() == 0 ? Reason.NOT_FOUND : Reason.REFUSED,
                                "a folder or a deleted file cannot be linked");
            }
            Node there = tree.find(path);
            if (replace && there != null && there.inode() == existing.inode()) {
                return there;
            }
            if (!justPut) {
                tree.rules.checkUnlocked(inode, existing.path(), "link");
                tree.sweeps.checkNotBeingLocked(existing, "link");
            }
            Limits.checkOneMoreLink(path, inode);
            Change change = new Change();
            Inode folder = vacateClosed(path, replace, caller, change);
            inode.setLinks(inode.links() + 1);
            applyName(existing, inode, path, false);
            return enter(folder, path, inode, change);
        }
    }

    /** Moves an entry, replacing what is at the new path as rename(2) does. */
    public void rename(VolumePath from, VolumePath to, Caller caller) throws IOException {
        rename(from, to, true, caller);
    }

    /** Moves an entry. Unless it may {@code replace} one, the new path must be free. */
    public void rename(VolumePath from, VolumePath to, boolean replace, Caller caller) throws IOException {
        // A rename takes no more space than a deletion, and is often part of one.
        tree.admission.admitSmall();
        files.storeBeforeNaming(tree.lookup(from));
        awaitSealing(to);
        FirstEntry replaced = FirstEntry.at(tree, to);
        while (true) {
            Node node;
            synchronized (tree) {
                node = tree.lookup(from);
                Node there = tree.find(to);
                if (there != null && !replace) {
                    throw to.failure(Reason.EXISTS, "exists already");
                }
                if (there != null && there.inode() == node.inode()) {
                    return;
                }
                if (to.startsWith(from)) {
                    throw from.failure(Reason.INVALID, "a folder cannot be moved into itself");
                }
                if (isKnownMovable(node)) {
                    Change change = new Change();
                    Inode target = tree.vacate(to, node.type(), caller, change);
                    replaced.checkEmpty(tree, there);
                    move(node, target, to, change);
                    return;
                }
            }
            checkNoneLockedBeneath(node);
        }
    }

    /** Deletes an entry: an empty folder if {@code folder} is set, otherwise anything else. */
    public void delete(VolumePath path, boolean folder, Caller caller) throws IOException {
        delete(path, folder, false, caller);
    }

    private void delete(VolumePath path, boolean folder, boolean undoably, Caller caller) throws IOException {
        tree.admission.admitSmall();
        awaitSealing(path);
        FirstEntry first = folder ? FirstEntry.at(tree, path) : FirstEntry.NONE;
        synchronized (tree) {
            if (path.isRoot()) {
                throw path.failure(folder ? Reason.INVALID : Reason.IS_A_FOLDER, "the root cannot be deleted");
            }
            Node node = tree.lookup(path);
            Tree.checkKind(node, folder);
            Change change = new Change();
            if (undoably) {
                files.checkClosed(node);
                tree.history.keepAll(change);
            }
            tree.unlink(tree.parent(path), node, caller, AuditEntry.Action.DELETE, change);
            first.checkEmpty(tree, node);
            tree.index.apply(change);
        }
    }

    /** A close that is under way may be about to lock the file, or to make it a version. */
    private void awaitSealing(VolumePath path) throws IOException {
        Node node = tree.rules.hasShortGrace() ? tree.find(path) : null;
        if (node != null) {
            files.awaitClosing(node);
        }
    }

    /** Refuses an entry that the rules would not let {@link #delete} take now. */
    public void checkDeletable(Node node) throws IOException {
        synchronized (tree) {
            tree.checkNoLoss(node, "delete");
            tree.rules.checkUnlocked(tree.inode(node), node.path(), "delete");
        }
    }

    /**
     * Deletes an entry and all beneath it, the root itself excepted. What the rules refuse is reported and stays, with
     * the folders above it. Returns how many entries were deleted.
     */
    public long deleteTree(VolumePath path, Caller caller, Consumer<VarveException> refusals) throws IOException {
        return deleteTree(path, false, caller, refusals::accept);
    }

    /** If {@code undoably}, even drafts and excluded names leave versions, and files that are open for writing stay. */
    long deleteTree(VolumePath path, boolean undoably, Caller caller, Cursor.Visitor<VarveException> refusals)
            throws IOException {
        Walk walk = new Walk(tree, tree.lookup(path));
        long deleted = 0;
        VolumePath kept = null;
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            VolumePath next = step.node().path();
            boolean folder = step.node().type() == FileType.FOLDER;
            if (folder != step.leaving() || next.isRoot() || (kept != null && kept.startsWith(next))) {
                continue;
            }
            try {
                delete(next, folder, undoably, caller);
                deleted++;
            } catch (VarveException e) {
                if (Failures.concernsWholeVolume(e)) {
                    throw e;
                }
                if (e.reason() != Reason.NOT_FOUND) {
                    kept = next;
                    refusals.visit(e);
                }
            }
        }
        // Any other folder says so itself, when its turn comes.
        if (path.isRoot() && kept == null && !tree.entries(Inode.ROOT, null, 1).isEmpty()) {
            refusals.visit(path.failure(Reason.NOT_EMPTY, "entries were made or moved meanwhile, and are still there"));
        }
        return deleted;
    }

    /** Refuses to move a locked entry. Returns false for a folder that may have one beneath it. */
    @GuardedBy("tree")
    private boolean isKnownMovable(Node node) throws IOException {
        tree.sweeps.checkNotBeingLocked(node, "rename");
        tree.rules.checkUnlocked(tree.inode(node), node.path(), "rename");
        if (node.type() != FileType.FOLDER) {
            return true;
        }
        if (tree.hasLoss()) {
            // The ledger, through which a new lock reaches the folders above it, may be wrong. So nothing may change.
            tree.forgetFolders();
            checkNoneLockedBeneath(node);
        }
        return !tree.mayHoldLocked(node);
    }

    /** Looks for a locked entry while other calls go on. The folder's bound then covers whatever they did. */
    private void checkNoneLockedBeneath(Node folder) throws IOException {
        LockSurvey.run(tree, folder, node -> {
            synchronized (tree) {
                if (tree.isInPlace(node)) {
                    tree.rules.checkUnlocked(
                            tree.inode(node), node.path(), "rename the folder " + folder.path() + " above it");
                }
            }
        });
    }

    @GuardedBy("tree")
    private void move(Node node, Inode target, VolumePath to, Change change) throws IOException {
        VolumePath from = node.path();
        Inode source = from.parent().equals(to.parent()) ? target : tree.parent(from);
        Inode inode = tree.inode(node);
        tree.leave(source, from.name(), inode, change);
        applyName(node, inode, to, inode.links() == 1);
        enter(target, to, inode, change);
    }

    /**
     * Makes way for what an import brings. Unlike rename(2) and unlink(2), it spares a file that is open for writing,
     * whose writer would go on without an error into a file that has no name.
     */
    @GuardedBy("tree")
    private Inode vacateClosed(VolumePath path, boolean replace, Caller caller, Change change) throws IOException {
        Node there = replace ? tree.find(path) : null;
        if (there != null) {
            files.checkClosed(there);
        }
        return tree.vacate(path, replace ? FileType.FILE : null, caller, change);
    }

    /** Tells the rules and the walks that an entry is about to get a new name. */
    @GuardedBy("tree")
    private void applyName(Node node, Inode inode, VolumePath path, boolean onlyName) throws IOException {
        if (inode.type() == FileType.FILE) {
            tree.protect(inode, tree.rules.named(inode.protection(), path.name(), onlyName));
        }
        tree.announceName(node, path);
    }

    @GuardedBy("tree")
    private Node enter(Inode folder, VolumePath path, Inode inode, Change change) throws IOException {
        tree.enter(folder, path.name(), inode, change);
        tree.index.apply(change);
        return new Node(path, inode.number(), inode.type());
    }
}
