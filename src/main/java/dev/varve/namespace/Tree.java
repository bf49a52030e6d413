package dev.varve.namespace;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.Admission;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The rows of the name space, and the steps that its operations share. Its monitor is the one lock of the name space:
 * hold it from the first look-up of an operation until its change is applied. No file content moves under it.
 */
final class Tree {
    final Index index;
    final ObjectStore store;
    final Admission admission;
    final VolumeClock clock;
    final WriteOnceRules rules;
    final AuditLog audit;
    final Ledger ledger;
    final Xattrs xattrs;
    /** The files with open handles, by inode number. */
    final Map<Long, OpenInode> open = new HashMap<>();

    final Sweeps sweeps = new Sweeps(this);
    /** The walks that are to hear of moves. */
    final List<WatchedWalk> watchers = new ArrayList<>();

    private final FolderPaths folders;

    Tree(Index index, ObjectStore store, Admission admission, VolumeClock clock, Policy policy) throws VarveException {
        this.index = index;
        this.store = store;
        this.admission = admission;
        this.clock = clock;
        this.rules = new WriteOnceRules(policy, clock);
        this.audit = new AuditLog(index, clock);
        this.ledger = new Ledger(index, store);
        this.xattrs = new Xattrs(index);
        this.folders = new FolderPaths(index);
    }

    @Nullable
    Node find(VolumePath path) throws IOException {
        if (path.isRoot()) {
            return new Node(path, Inode.ROOT, FileType.FOLDER);
        }
        long folder = folders.find(path.parent());
        Entry entry = folder == 0 ? null : entry(folder, path.name());
        return entry == null ? null : new Node(path, entry.inode(), entry.type());
    }

    Node lookup(VolumePath path) throws IOException {
        Node node = find(path);
        if (node == null) {
            throw notFound(path);
        }
        return node;
    }

    /** Whether an entry still has the path by which it was reached. */
    boolean isInPlace(Node node) throws IOException {
        try {
            return node.equals(find(node.path()));
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_A_FOLDER) {
                throw e;
            }
            return false;
        }
    }

    /** Refuses a file that is open for writing. */
    void checkClosed(Node node) throws VarveException {
        OpenInode shared = open.get(node.inode());
        if (shared != null && shared.writers > 0) {
            throw node.path().failure(Reason.BUSY, "it is open for writing; close it and try again");
        }
    }

    /** The folder that holds, or is to hold, a path. */
    Inode parent(VolumePath path) throws IOException {
        long number = folders.find(path.parent());
        if (number == 0) {
            throw notFound(path.parent());
        }
        return inode(new Node(path.parent(), number, FileType.FOLDER));
    }

    @Nullable
    Entry entry(long folder, Name name) throws IOException {
        return Entry.find(index, folder, name);
    }

    List<Entry> entries(long folder, @Nullable Name after, int limit) throws IOException {
        List<Entry> entries = new ArrayList<>();
        for (Row row : index.scan(Table.ENTRY.key(folder), after == null ? null : Entry.key(folder, after), limit)) {
            entries.add(Entry.decode(row));
        }
        return entries;
    }

    /** The stored inode, which an open draft may be ahead of. */
    Inode inode(Node node) throws IOException {
        Inode inode = findInode(node.inode());
        if (inode != null) {
            return inode;
        }
        Node named = find(node.path());
        throw named != null && named.inode() == node.inode()
                ? node.path().failure(Reason.DAMAGED, "its inode is lost; run `varve check`")
                : notFound(node.path());
    }

    @Nullable
    Inode findInode(long number) throws IOException {
        byte[] value = index.get(Table.INODE.key(number));
        return value == null ? null : Inode.decode(number, value);
    }

    /** A new inode of the caller's, which inherits its folder's group if that has the set-group-ID bit. */
    Inode newInode(VolumePath path, FileType type, int permissions, Inode folder, Caller caller, Change change) {
        boolean inherits = (folder.permissions & Inode.SET_GID) != 0;
        boolean isFolder = type == FileType.FOLDER;
        Inode inode = new Inode(index.add(Counter.LAST_INODE, 1), type);
        inode.permissions = (permissions & Inode.PERMISSIONS) | (inherits && isFolder ? Inode.SET_GID : 0);
        inode.uid = caller.uid();
        inode.gid = inherits ? folder.gid : caller.gid();
        inode.links = isFolder ? 2 : 1;
        inode.accessed = clock.now();
        inode.modified = inode.accessed;
        if (type == FileType.FILE) {
            inode.protection = rules.draft(path.name());
        }
        change.add(Counter.FOLDERS, isFolder ? 1 : 0).add(Counter.FILES, type == FileType.FILE ? 1 : 0);
        return inode;
    }

    /**
     * Makes way for a new name and returns its folder.
     *
     * @param replacing null if the path must be free; otherwise a folder gives way to a folder, and any other entry to
     *     any other
     */
    Inode vacate(VolumePath path, @Nullable FileType replacing, Caller caller, Change change) throws IOException {
        path.checkLimits();
        Inode folder = parent(path);
        Node there = find(path);
        if (there != null) {
            if (replacing == null || path.isRoot()) {
                throw path.failure(Reason.EXISTS, "exists already");
            }
            checkKind(there, replacing == FileType.FOLDER);
            unlink(folder, there, caller, AuditEntry.Action.REPLACE, change);
        }
        return folder;
    }

    static void checkKind(Node node, boolean folder) throws VarveException {
        if (folder != (node.type() == FileType.FOLDER)) {
            throw folder
                    ? node.path().failure(Reason.NOT_A_FOLDER, "not a folder")
                    : node.path().failure(Reason.IS_A_FOLDER, "is a folder");
        }
    }

    /** Stores an inode, with the present as its change time. */
    void save(Inode inode, Change change) {
        inode.changed = clock.now();
        change.put(inode.key(), inode.encode());
        if ((inode.protection.retainUntil() != 0 || inode.isHeld()) && index.count(Counter.EVER_PROTECTED) == 0) {
            change.add(Counter.EVER_PROTECTED, 1);
        }
    }

    /** Applies one step of a long piece of work, and lets commits keep up with it. */
    void applyStep(Change change) throws IOException {
        index.apply(change);
        admission.admitSmall();
    }

    /** Enters a name in a folder, and saves both inodes. */
    void enter(Inode folder, Name name, Inode inode, Change change) throws IOException {
        ledger.enter(folder.number(), inode, change);
        change.put(Entry.key(folder.number(), name), Entry.value(folder.number(), inode));
        folder.links += inode.type() == FileType.FOLDER ? 1 : 0;
        save(inode, change);
        saveModified(folder, change);
    }

    /** Takes a name out of a folder, and saves the folder. */
    void leave(Inode folder, Name name, Inode inode, Change change) throws IOException {
        ledger.leave(folder.number(), inode, change);
        change.delete(Entry.key(folder.number(), name));
        folder.links -= inode.type() == FileType.FOLDER ? 1 : 0;
        saveModified(folder, change);
    }

    /** Deletes a name, if the rules allow it, and the inode with its last name and handle. */
    void unlink(Inode folder, Node node, Caller caller, AuditEntry.Action action, Change change) throws IOException {
        checkNoLoss(node, "delete");
        Inode inode = inode(node);
        String verb = action == AuditEntry.Action.DELETE ? "delete" : "replace";
        rules.checkUnlocked(inode, node.path(), verb);
        sweeps.checkNotAwaited(node, verb);
        if (inode.type() == FileType.FOLDER && !entries(inode.number(), null, 1).isEmpty()) {
            throw node.path().failure(Reason.NOT_EMPTY, "the folder is not empty");
        }
        audit.add(change, caller, action, node.path(), content(inode), "");
        leave(folder, node.path().name(), inode, change);
        folders.forget(node.path());
        inode.links = inode.type() == FileType.FOLDER ? 0 : inode.links - 1;
        if (inode.links == 0 && !open.containsKey(inode.number())) {
            destroy(inode, change);
            return;
        }
        save(inode, change);
        if (inode.links == 0) {
            requireNonNull(open.get(inode.number())).deleted = true;
            change.put(Table.UNFINISHED.key(inode.number()), new byte[0]);
        }
    }

    /** Refuses to destroy content while it is unknown what protects it. */
    void checkNoLoss(Node node, String action) throws IOException {
        if (index.get(Setting.LOSS.key()) != null) {
            throw node.path()
                    .failure(
                            Reason.REFUSED,
                            "cannot " + action
                                    + ": journal records are lost, and a retention may be among them; run `varve check`");
        }
    }

    /** Deletes the rows of an inode that has no name and no handle. */
    void destroy(Inode inode, Change change) throws IOException {
        xattrs.clear(inode, change);
        change.delete(inode.key())
                .add(Counter.FOLDERS, inode.type() == FileType.FOLDER ? -1 : 0)
                .add(Counter.FILES, inode.type() == FileType.FILE ? -1 : 0);
        ledger.forget(inode, change);
        setContent(inode, StoredObject.EMPTY, change);
    }

    /** Gives an inode other content and keeps the totals; the caller saves it. */
    void setContent(Inode inode, StoredObject content, Change change) throws IOException {
        change.add(Counter.LOGICAL_BYTES, content.length() - inode.size);
        change.add(Counter.DROPPED_BYTES, Math.max(0, inode.dataBytes() - (content.length() - content.zeroBytes())));
        ledger.setContent(inode, content, change);
    }

    /** Samples long content before the lock is taken, which leaves {@link #setContent} one look-up. */
    void prepare(@Nullable StoredObject content) throws IOException {
        if (content != null && content.length() > Segmenter.MAX_LENGTH) {
            ledger.samples.rank(content);
        }
    }

    /** A file's stored content; null for other entries, and if its record is lost. */
    @Nullable
    StoredObject content(Inode inode) throws IOException {
        return inode.type() == FileType.FILE ? store.objects().find(inode.object) : null;
    }

    /** Empties the cache of folders' paths. */
    void forgetFolders() {
        folders.clear();
    }

    private void saveModified(Inode folder, Change change) {
        folder.modified = clock.now();
        save(folder, change);
    }

    private static VarveException notFound(VolumePath path) {
        return path.failure(Reason.NOT_FOUND, "no such file or folder");
    }
}
