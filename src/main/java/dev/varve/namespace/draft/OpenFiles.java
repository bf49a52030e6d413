package dev.varve.namespace.draft;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Limits;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Opens and creates regular files, and stores a draft when its last writer closes it. */
public final class OpenFiles {
    final IdleReaders idleReaders;
    final Drafting drafting;

    private final Tree tree;
    private final Spools spools;
    private final StreamPermits permits;

    /** The files that have handles, by inode number. */
    @GuardedBy("tree")
    private final Map<Long, Opened> opened = new HashMap<>();

    /** How many of them have a writer. */
    @GuardedBy("tree")
    private int drafts;

    public OpenFiles(Tree tree, Spools spools, long memory) {
        this.tree = tree;
        this.spools = spools;
        this.drafting = new Drafting(tree);
        this.idleReaders = new IdleReaders(tree.store.budget().idleReaders());
        this.permits = new StreamPermits(memory);
    }

    /** Creates a draft and opens it for writing. Unless it is closed, synced, linked or renamed, a crash removes it. */
    public OpenFile create(VolumePath path, int permissions, Caller caller) throws IOException {
        tree.admission.admit(0);
        synchronized (tree) {
            Limits.checkOneMoreDraft(path, drafts);
            Change change = new Change();
            Inode folder = tree.vacate(path, null, caller, change);
            Inode inode = tree.newInode(path, FileType.FILE, permissions, folder, caller, change);
            tree.xattrs.inherit(inode, folder, path, change);
            tree.enter(folder, path.name(), inode, change);
            tree.index.apply(change.put(Table.UNFINISHED.key(inode.number()), Entry.key(folder.number(), path.name())));
            Opened file = addHandle(inode, true);
            file.unfinished = true;
            file.shared.begin(tree.clock.elapsed());
            tree.past.setBeingWritten(inode.number(), true);
            return new OpenFile(tree, this, file.shared, new Node(path, inode.number(), FileType.FILE), true);
        }
    }

    /** Opens a regular file. {@link Drafting} says which open for writing, and what that does. */
    public OpenFile open(Node node, boolean write) throws IOException {
        if (node.type() != FileType.FILE) {
            throw node.path()
                    .failure(
                            node.type() == FileType.FOLDER ? Reason.IS_A_FOLDER : Reason.INVALID, "not a regular file");
        }
        if (node.isPast()) {
            return OpenFile.ofPast(tree, this, node, write);
        }
        if (write) {
            tree.admission.admitSmall();
            if (tree.rules.hasShortGrace()) {
                awaitClosing(node);
            }
        }
        synchronized (tree) {
            Inode inode = tree.inode(node);
            if (write) {
                drafting.checkOpening(inode, node);
                if (writers(inode.number()) == 0) {
                    Limits.checkOneMoreDraft(node.path(), drafts);
                }
            }
            OpenInode open = addHandle(inode, write).shared;
            if (write) {
                drafting.opened(inode, open);
            }
            return new OpenFile(tree, this, open, node, write);
        }
    }

    /** An entry's attributes, with the size and times that an open draft has reached. */
    public Inode stat(Node node) throws IOException {
        if (node.isPast()) {
            return tree.inode(node);
        }
        synchronized (tree) {
            Inode inode = tree.inode(node);
            ifOpen(node.inode(), open -> open.showIn(inode));
            return inode;
        }
    }

    /** The same by number, or null if there is no such inode. */
    public @Nullable Inode findInode(long number) throws IOException {
        synchronized (tree) {
            Inode inode = tree.findInode(number);
            if (inode != null) {
                ifOpen(number, open -> open.showIn(inode));
            }
            return inode;
        }
    }

    /** The fingerprint of a file's content, or null if it has none or its draft has changed since it was stored. */
    public @Nullable Fingerprint fingerprint(Node node) throws IOException {
        awaitClosing(node);
        StoredObject content = currentContent(node);
        return content == null ? null : content.fingerprint();
    }

    /** A file's stored content, or null if it has none or its draft has changed since it was stored. */
    @Nullable
    StoredObject currentContent(Node node) throws IOException {
        if (node.isPast()) {
            return tree.content(tree.inode(node));
        }
        synchronized (tree) {
            Opened file = opened.get(node.inode());
            return file != null && file.shared.isAhead() ? null : tree.content(tree.inode(node));
        }
    }

    /** Lets a modification time that was set explicitly override that of the writes before it. */
    public void forgetWriteTime(Node node) {
        ifOpen(node.inode(), OpenInode::forgetWriteTime);
    }

    public boolean hasWriters() {
        synchronized (tree) {
            return drafts > 0;
        }
    }

    public boolean isOpenForWriting(long inode) {
        return writers(inode) > 0;
    }

    /** Refuses a file that is open for writing. */
    public void checkClosed(Node node) throws VarveException {
        if (writers(node.inode()) > 0) {
            throw node.path().failure(Reason.BUSY, "it is open for writing; close it and try again");
        }
    }

    /** The same, but it lets a file pass whose writers have not changed it since it was sealed. */
    public void checkNotBeingWritten(Node node) throws VarveException {
        if (tree.past.isBeingWritten(node.inode())) {
            checkClosed(node);
        }
    }

    /** If every writer of the file seems to have closed it, waits briefly for that to take effect. */
    public void awaitClosing(Node node) {
        long start = System.nanoTime();
        synchronized (tree) {
            Opened file = opened.get(node.inode());
            try {
                while (file != null && file.isWorthAwaiting(System.nanoTime() - start)) {
                    tree.wait(50);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Stores a draft that is about to get another name, so that no crash leaves that name without its content. */
    public void storeBeforeNaming(Node node) throws IOException {
        awaitClosing(node);
        Opened file;
        synchronized (tree) {
            file = opened.get(node.inode());
            if (file == null || !(file.unfinished || file.shared.isAhead())) {
                return;
            }
        }
        snapshot(file.shared);
    }

    /** Gives an inode other stored content, which its open handles then read. The caller saves the inode. */
    public void publish(Inode inode, StoredObject content, Change change) throws IOException {
        synchronized (tree) {
            StoredObject old = tree.store.objects().find(inode.object());
            Opened file = opened.get(inode.number());
            // With versions, a provisional object that a crash has left may be a former version's too.
            boolean unshared = !tree.past.exists() || (file != null && file.shared.published);
            if (old != null && old.number() != content.number() && unshared) {
                ObjectTable.dropIfProvisional(old, change);
            }
            tree.setContent(inode, content, change);
            ifOpen(inode.number(), open -> open.storedIn(inode));
        }
    }

    List<OpenInode> all() {
        synchronized (tree) {
            List<OpenInode> all = new ArrayList<>();
            opened.values().forEach(file -> all.add(file.shared));
            return all;
        }
    }

    Draft newDraft(Node node, OpenInode open) throws IOException {
        synchronized (tree) {
            drafting.changing(node, open);
            return new Draft(tree, tree.store.objects().get(tree.inode(node).object()), spools, permits);
        }
    }

    /** Makes the draft's present content the file's, for the next commit to journal. */
    void snapshot(OpenInode open) throws IOException {
        synchronized (open) {
            Draft draft = open.draft;
            StoredObject content = draft == null || !open.isAhead() ? null : draft.store(false);
            synchronized (tree) {
                Opened file = opened.get(open.number);
                if (file != null && (content != null || file.unfinished)) {
                    save(file, content, Inode::protection);
                }
            }
        }
    }

    /**
     * Closes a handle. The only writer stores the draft first, without the tree's lock. Another writer may open the
     * file meanwhile, but it cannot write or close until this is done, since both need the monitor of {@code open}.
     */
    void release(OpenFile handle, OpenInode open, boolean writer) throws IOException {
        synchronized (open) {
            Draft draft = open.draft;
            if (draft == null || !writer || writers(open.number) > 1) {
                removeHandle(handle, open, writer, null);
                return;
            }
            try (draft) {
                StoredObject content = null;
                try {
                    content = draft.store(true);
                    tree.prepare(content);
                } finally {
                    endDraft(handle, open, content);
                }
            }
        }
    }

    /** Ends a draft as its last close would, but seals it at once. The caller holds the monitor of {@code open}. */
    void sealWhileOpen(OpenInode open) throws IOException {
        tree.admission.admitSmall();
        Draft draft = open.draft;
        StoredObject content;
        try {
            content = draft == null ? null : draft.store(true);
            tree.prepare(content);
        } catch (IOException | RuntimeException e) {
            // The draft stays, and tells its writer at the next call if it has lost anything.
            open.advance(DraftState::afterFailure);
            throw e;
        }
        try (draft) {
            synchronized (tree) {
                open.draft = null;
                open.state.set(DraftState.UNTOUCHED);
                Opened file = requireNonNull(opened.get(open.number));
                save(file, content, tree.rules::sealedNow);
                tree.past.setBeingWritten(open.number, false);
            }
        }
    }

    /** Replaces the draft by its stored content in one step. If storing failed, the file keeps what it had. */
    private void endDraft(OpenFile handle, OpenInode open, @Nullable StoredObject content) throws IOException {
        synchronized (tree) {
            open.draft = null;
            if (content == null) {
                open.advance(DraftState::afterFailure);
                open.forgetChanges();
            }
            removeHandle(handle, open, true, content);
        }
    }

    @GuardedBy("tree")
    private Opened addHandle(Inode inode, boolean writer) {
        tree.pin(inode);
        Opened file = opened.computeIfAbsent(inode.number(), Opened::new);
        file.handles++;
        if (writer && file.writers++ == 0) {
            drafts++;
        }
        return file;
    }

    private void removeHandle(OpenFile handle, OpenInode open, boolean writer, @Nullable StoredObject content)
            throws IOException {
        synchronized (tree) {
            Opened file = requireNonNull(opened.get(open.number));
            boolean lastWriter = writer && --file.writers == 0;
            drafts -= lastWriter ? 1 : 0;
            open.closing.remove(handle);
            tree.notifyAll();
            try {
                boolean deleted = --file.handles == 0 && tree.unpin(open.number);
                boolean seal = lastWriter && drafting.seals(open.state.getAndSet(DraftState.UNTOUCHED));
                if (!deleted && tree.past.isBeingWritten(open.number) && (lastWriter || content != null)) {
                    save(file, content, seal ? inode -> tree.rules.closed(inode.protection()) : Inode::protection);
                }
            } finally {
                if (lastWriter) {
                    tree.past.setBeingWritten(open.number, false);
                }
                if (file.handles == 0) {
                    opened.remove(open.number);
                }
            }
        }
    }

    /**
     * Saves the inode, with new content if there is any. From then on the file survives a crash. Its times stay those
     * of the last change, or programs would think that it had changed again.
     */
    @GuardedBy("tree")
    private void save(Opened file, @Nullable StoredObject content, Function<Inode, Protection> protection)
            throws IOException {
        Inode inode = tree.findInode(file.shared.number);
        if (inode == null) {
            return;
        }
        Change change = new Change();
        tree.protect(inode, protection.apply(inode));
        if (content != null) {
            publish(inode, content, change);
        }
        if (file.unfinished && inode.links() > 0) {
            change.delete(Table.UNFINISHED.key(inode.number()));
        }
        file.unfinished = false;
        tree.saveAsItIs(inode, change);
        tree.index.apply(change);
    }

    int handles(long number) {
        synchronized (tree) {
            Opened file = opened.get(number);
            return file == null ? 0 : file.handles;
        }
    }

    private int writers(long number) {
        synchronized (tree) {
            Opened file = opened.get(number);
            return file == null ? 0 : file.writers;
        }
    }

    private void ifOpen(long number, Consumer<OpenInode> action) {
        synchronized (tree) {
            Opened file = opened.get(number);
            if (file != null) {
                action.accept(file.shared);
            }
        }
    }
}
