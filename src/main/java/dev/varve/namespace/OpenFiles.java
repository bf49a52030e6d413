package dev.varve.namespace;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Opens and creates regular files, and stores a draft when its last writer closes it. */
public final class OpenFiles {
    /** FUSE tells of a close twice; this is how long the second, final notice is waited for. */
    private static final long RELEASE_WAIT_MILLIS = 250;

    final IdleReaders idleReaders;

    private final Tree tree;
    private final Path spoolFolder;
    private final Streams streams;

    /** How many files have a writer. Guarded by the tree's lock. */
    private int drafts;

    OpenFiles(Tree tree, Path spoolFolder, long memory) {
        this.tree = tree;
        this.spoolFolder = spoolFolder;
        this.idleReaders = new IdleReaders(tree.store.budget().idleReaders());
        this.streams = new Streams(memory);
    }

    /** Creates a draft and opens it for writing. Unless it is closed, synced, linked or renamed, a crash removes it. */
    public OpenFile create(VolumePath path, int permissions, Caller caller) throws IOException {
        tree.admission.admit(0);
        synchronized (tree) {
            Limits.checkOneMoreDraft(path, drafts);
            Change change = new Change();
            Inode folder = tree.vacate(path, null, caller, change);
            Inode inode = tree.newInode(path, FileType.FILE, permissions, folder, caller, change);
            tree.enter(folder, path.name(), inode, change);
            tree.index.apply(change.put(Table.UNFINISHED.key(inode.number()), Entry.key(folder.number(), path.name())));
            OpenInode open = share(inode.number(), true);
            open.unborn = true;
            return new OpenFile(tree, this, open, new Node(path, inode.number(), FileType.FILE), true);
        }
    }

    /** Opens a regular file. Only a draft opens for writing, and it then stays one at least until it is closed. */
    public OpenFile open(Node node, boolean write) throws IOException {
        if (node.type() != FileType.FILE) {
            throw node.path()
                    .failure(
                            node.type() == FileType.FOLDER ? Reason.IS_A_FOLDER : Reason.INVALID, "not a regular file");
        }
        if (write) {
            tree.admission.admitSmall();
            if (tree.rules.hasShortGrace()) {
                awaitClosing(node);
            }
        }
        synchronized (tree) {
            Inode inode = tree.inode(node);
            boolean sealing = write && inode.protection.sealsAt() != Protection.NEVER;
            if (write) {
                tree.rules.checkWritable(inode, node.path());
                OpenInode shared = tree.open.get(inode.number());
                if (shared == null || shared.writers == 0) {
                    Limits.checkOneMoreDraft(node.path(), drafts);
                }
            }
            // A draft in its grace was closed in plain sight. Any other may have been sealed by a record that is lost.
            if (write && !sealing && inode.size > 0) {
                tree.checkNoLoss(node, "write");
            }
            if (sealing) {
                inode.protection = Protection.draft(inode.protection.exempt());
                tree.index.apply(new Change().put(inode.key(), inode.encode()));
            }
            OpenInode open = share(inode.number(), write);
            open.written |= sealing;
            open.deleted |= inode.links == 0;
            return new OpenFile(tree, this, open, node, write);
        }
    }

    /** Stores every open draft as it stands; they stay drafts. For a volume that closes with files still open. */
    public void storeAll() throws IOException {
        List<OpenInode> all;
        synchronized (tree) {
            all = new ArrayList<>(tree.open.values());
        }
        IOException failure = null;
        for (OpenInode open : all) {
            try {
                if (open.isAhead()) {
                    snapshot(open);
                }
            } catch (IOException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    boolean hasWriters() {
        synchronized (tree) {
            return drafts > 0;
        }
    }

    /** If every writer of the file seems to have closed it, waits briefly for that to take effect. */
    void awaitClosing(Node node) {
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RELEASE_WAIT_MILLIS);
        synchronized (tree) {
            OpenInode open = tree.open.get(node.inode());
            try {
                while (open != null
                        && open.writers > 0
                        && open.writers == open.closingWriters
                        && System.nanoTime() < deadline) {
                    tree.wait(RELEASE_WAIT_MILLIS / 5);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Stores a draft that is about to get another name, so that no crash leaves that name without its content. */
    void secure(Node node) throws IOException {
        awaitClosing(node);
        OpenInode open;
        synchronized (tree) {
            open = tree.open.get(node.inode());
            if (open == null || !(open.unborn || open.isAhead())) {
                return;
            }
        }
        snapshot(open);
    }

    /** The file's draft, made if need be. The caller holds the file's monitor. */
    Draft draft(OpenInode open, Node node) throws IOException {
        Draft draft = open.draft;
        if (draft == null) {
            synchronized (tree) {
                draft = new Draft(tree, tree.store.objects().get(tree.inode(node).object), spoolFolder, streams);
            }
            open.draft = draft;
        }
        return draft;
    }

    /** Makes the draft's present content the file's, for the next commit to journal. */
    void snapshot(OpenInode open) throws IOException {
        synchronized (open) {
            Draft draft = open.draft;
            StoredObject content = draft == null || !open.isAhead() ? null : draft.store(false);
            synchronized (tree) {
                Inode inode = tree.findInode(open.number);
                if (inode != null && (content != null || open.unborn)) {
                    Change change = new Change();
                    update(open, inode, content, change);
                    tree.index.apply(change);
                }
            }
        }
    }

    /** Closes a handle. The last writer's close stores the draft and starts its grace, unless a write failed. */
    void release(OpenInode open, boolean writer, Runnable underLock) throws IOException {
        synchronized (open) {
            boolean last;
            synchronized (tree) {
                last = writer && open.writers == 1;
            }
            Draft draft = last ? open.draft : null;
            StoredObject content = null;
            try {
                content = draft == null ? null : draft.store(true);
                tree.prepare(content);
            } finally {
                if (draft != null && content == null) {
                    open.failed = true;
                    open.abandon();
                }
                try (Draft closing = draft) {
                    synchronized (tree) {
                        underLock.run();
                        open.draft = closing == null ? open.draft : null;
                        leave(open, writer, content);
                    }
                }
            }
        }
    }

    private void leave(OpenInode open, boolean writer, @Nullable StoredObject content) throws IOException {
        if (writer && --open.writers == 0) {
            drafts--;
        }
        if (--open.handles == 0) {
            tree.open.remove(open.number);
        }
        tree.notifyAll();
        Inode inode = writer || open.deleted ? tree.findInode(open.number) : null;
        if (inode == null) {
            return;
        }
        Change change = new Change();
        if (inode.links == 0 && open.handles == 0) {
            tree.destroy(inode, change.delete(Table.UNFINISHED.key(open.number)));
        } else if (writer && (open.writers == 0 || content != null)) {
            if (open.writers == 0) {
                inode.protection =
                        open.written && !open.failed ? tree.rules.closed(inode.protection) : inode.protection;
                open.written = false;
                open.failed = false;
            }
            update(open, inode, content, change);
        }
        tree.index.apply(change);
    }

    private void update(OpenInode open, Inode inode, @Nullable StoredObject content, Change change) throws IOException {
        if (content != null) {
            open.publish(tree, inode, content, change);
        }
        if (open.unborn && inode.links > 0) {
            change.delete(Table.UNFINISHED.key(open.number));
        }
        open.unborn = false;
        tree.save(inode, change);
    }

    private OpenInode share(long number, boolean write) {
        OpenInode open = tree.open.computeIfAbsent(number, OpenInode::new);
        open.handles++;
        if (write && open.writers++ == 0) {
            drafts++;
        }
        return open;
    }
}
