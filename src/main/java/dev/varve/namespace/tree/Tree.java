package dev.varve.namespace.tree;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.dedup.write.Admission;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.audit.AuditLog;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.inode.Xattrs;
import dev.varve.namespace.ledger.FolderTotals;
import dev.varve.namespace.ledger.Ledger;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.LockBound;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Sweeps;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.rules.WriteOnceRules;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The rows of the name space, and the steps that its operations share. Its monitor is the one lock of the name space.
 * An operation holds it from its first look-up until its change is applied, but never while file content moves.
 */
public final class Tree {
    private static final int PAGE = 256;

    public final Index index;
    public final ObjectStore store;
    public final Admission admission;
    public final VolumeClock clock;
    public final WriteOnceRules rules;
    public final AuditLog audit;
    public final Samples samples;
    public final Xattrs xattrs;
    public final FolderTotals totals;

    @GuardedBy("this")
    public final Ledger ledger;

    @GuardedBy("this")
    public final Sweeps sweeps = new Sweeps();

    @GuardedBy("this")
    final List<WatchedWalk> watchers = new ArrayList<>();

    @GuardedBy("this")
    final FolderPaths folders;

    @GuardedBy("this")
    final FolderBounds bounds;

    /** The inodes that have open handles, each with whether its last name is gone. */
    @GuardedBy("this")
    final Map<Long, Boolean> pinned = new HashMap<>();

    public Tree(Index index, ObjectStore store, Admission admission, VolumeClock clock, Policy policy)
            throws VarveException {
        this.index = index;
        this.store = store;
        this.admission = admission;
        this.clock = clock;
        this.rules = new WriteOnceRules(policy, clock);
        this.audit = new AuditLog(index, clock::now);
        this.samples = new Samples(index, store.newUses());
        this.ledger = new Ledger(index, samples);
        this.xattrs = new Xattrs(index);
        this.totals = FolderTotals.applied(index);
        this.folders = new FolderPaths(index);
        this.bounds = new FolderBounds(index, totals, rules);
    }

    public synchronized @Nullable Node find(VolumePath path) throws IOException {
        if (path.isRoot()) {
            return new Node(path, Inode.ROOT, FileType.FOLDER);
        }
        long folder = folders.find(path.parent());
        Entry entry = folder == 0 ? null : Entry.find(index, folder, path.name());
        return entry == null ? null : new Node(path, entry.inode(), entry.type());
    }

    public synchronized Node lookup(VolumePath path) throws IOException {
        Node node = find(path);
        if (node == null) {
            throw notFound(path);
        }
        return node;
    }

    /** Whether an entry still has the path by which it was reached. */
    public synchronized boolean isInPlace(Node node) throws IOException {
        try {
            return node.equals(find(node.path()));
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_A_FOLDER) {
                throw e;
            }
            return false;
        }
    }

    /** The folder that holds, or is to hold, a path. */
    public synchronized Inode parent(VolumePath path) throws IOException {
        long number = folders.find(path.parent());
        if (number == 0) {
            throw notFound(path.parent());
        }
        return inode(new Node(path.parent(), number, FileType.FOLDER));
    }

    public List<Entry> entries(long folder, @Nullable Name after, int limit) throws IOException {
        List<Entry> entries = new ArrayList<>();
        for (Row row : index.scan(Table.ENTRY.key(folder), after == null ? null : Entry.key(folder, after), limit)) {
            entries.add(Entry.decode(row));
        }
        return entries;
    }

    public Cursor<Entry> entries(long folder) {
        return new Cursor<>(last -> entries(folder, last == null ? null : last.name(), PAGE));
    }

    /** The stored inode, which an open draft may be ahead of. */
    public synchronized Inode inode(Node node) throws IOException {
        Inode inode = findInode(node.inode());
        if (inode != null) {
            return inode;
        }
        Node named = find(node.path());
        throw named != null && named.inode() == node.inode()
                ? node.path().failure(Reason.DAMAGED, "its inode is lost; run `varve check`")
                : notFound(node.path());
    }

    public @Nullable Inode findInode(long number) throws IOException {
        byte[] value = index.get(Table.INODE.key(number));
        return value == null ? null : Inode.decode(number, value);
    }

    /** A new inode of the caller's, to be entered in a folder. */
    @GuardedBy("this")
    public Inode newInode(VolumePath path, FileType type, int permissions, Inode folder, Caller caller, Change change) {
        Inode inode = new Inode(index.add(Counter.LAST_INODE, 1), type, permissions, caller, clock.now());
        inode.inheritFrom(folder);
        if (type == FileType.FILE) {
            inode.setProtection(rules.draft(path.name()));
        }
        count(type, 1, change);
        return inode;
    }

    /**
     * Makes way for a new name and returns its folder.
     *
     * @param replacing null if the path must be free; otherwise a folder gives way to a folder, and any other entry to
     *     any other
     */
    @GuardedBy("this")
    public Inode vacate(VolumePath path, @Nullable FileType replacing, Caller caller, Change change)
            throws IOException {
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

    public static void checkKind(Node node, boolean folder) throws VarveException {
        if (folder != (node.type() == FileType.FOLDER)) {
            throw folder
                    ? node.path().failure(Reason.NOT_A_FOLDER, "not a folder")
                    : node.path().failure(Reason.IS_A_FOLDER, "is a folder");
        }
    }

    /** Stores an inode, with the present as its change time. */
    @GuardedBy("this")
    void save(Inode inode, Change change) {
        inode.setChanged(clock.now());
        saveAsItIs(inode, change);
    }

    /** Stores an inode and leaves its change time, for a step that no user would see as a change. */
    @GuardedBy("this")
    public void saveAsItIs(Inode inode, Change change) {
        change.put(inode.key(), inode.encode());
        if ((inode.retainUntil() != null || inode.isHeld()) && index.count(Counter.EVER_PROTECTED) == 0) {
            change.add(Counter.EVER_PROTECTED, 1);
        }
    }

    /** Changes an inode's protection and tells the folders above it. The caller saves it. */
    @GuardedBy("this")
    public void protect(Inode inode, Protection protection) throws IOException {
        if (!protection.equals(inode.protection())) {
            inode.setProtection(protection);
            LockBound bound = rules.bound(inode);
            for (long folder : bound.equals(LockBound.NEVER) ? List.<Long>of() : ledger.holders(inode)) {
                bounds.widen(folder, bound);
            }
        }
    }

    /** False only if nothing beneath a folder is locked. Otherwise a {@link LockSurvey} can tell. */
    @GuardedBy("this")
    public boolean mayHoldLocked(Node folder) {
        return rules.mayBeLocked(bounds.beneath(folder.inode()));
    }

    /** Forgets what is known of folders, when rows have been changed or lost without the steps here. */
    @GuardedBy("this")
    public void forgetFolders() {
        folders.clear();
        bounds.reset();
    }

    /** Saves an inode and applies the change. */
    @GuardedBy("this")
    public void apply(Inode inode, Change change) {
        save(inode, change);
        index.apply(change);
    }

    /** Applies one step of a long piece of work, and lets commits keep up with it. */
    public void applyStep(Change change) throws IOException {
        index.apply(change);
        admission.admitSmall();
    }

    /** Enters a name in a folder, and saves both inodes. */
    @GuardedBy("this")
    public void enter(Inode folder, Name name, Inode inode, Change change) throws IOException {
        LockBound beneath = inode.type() == FileType.FOLDER ? bounds.beneath(inode.number()) : LockBound.NEVER;
        bounds.widen(folder.number(), rules.bound(inode).union(beneath));
        ledger.enter(folder.number(), inode, change);
        change.put(Entry.key(folder.number(), name), Entry.value(folder.number(), inode));
        folder.setLinks(folder.links() + (inode.type() == FileType.FOLDER ? 1 : 0));
        save(inode, change);
        saveModified(folder, change);
    }

    /** Takes a name out of a folder, and saves the folder. */
    @GuardedBy("this")
    public void leave(Inode folder, Name name, Inode inode, Change change) throws IOException {
        ledger.leave(folder.number(), inode, change);
        change.delete(Entry.key(folder.number(), name));
        folder.setLinks(folder.links() - (inode.type() == FileType.FOLDER ? 1 : 0));
        saveModified(folder, change);
    }

    /**
     * Deletes a name, if the rules allow it, and the inode with its last name and handle. A folder must also pass
     * {@link FirstEntry#checkEmpty} before the change is applied.
     */
    @GuardedBy("this")
    public void unlink(Inode folder, Node node, Caller caller, AuditEntry.Action action, Change change)
            throws IOException {
        checkNoLoss(node, "delete");
        Inode inode = inode(node);
        String verb = action == AuditEntry.Action.DELETE ? "delete" : "replace";
        rules.checkUnlocked(inode, node.path(), verb);
        sweeps.checkNotBeingLocked(node, verb);

        audit.add(change, caller, action, node.path(), content(inode), "");
        leave(folder, node.path().name(), inode, change);
        folders.forget(node.path());
        inode.setLinks(inode.type() == FileType.FOLDER ? 0 : inode.links() - 1);
        if (inode.links() > 0) {
            save(inode, change);
        } else if (pinned.replace(inode.number(), true) != null) {
            save(inode, change.put(Table.UNFINISHED.key(inode.number()), new byte[0]));
        } else {
            destroy(inode, change);
        }
    }

    /** Keeps an inode that is being opened, even if its last name is deleted. */
    @GuardedBy("this")
    public void pin(Inode inode) {
        pinned.put(inode.number(), inode.links() == 0);
    }

    /** After an inode's last handle is closed: deletes it if it has no name, and returns whether it did. */
    @GuardedBy("this")
    public boolean unpin(long number) throws IOException {
        Inode inode = Boolean.TRUE.equals(pinned.remove(number)) ? findInode(number) : null;
        if (inode == null || inode.links() > 0) {
            return false;
        }
        Change change = new Change().delete(Table.UNFINISHED.key(number));
        destroy(inode, change);
        index.apply(change);
        return true;
    }

    /** Tells the walks and the cache of paths that an entry is about to get a new name. */
    @GuardedBy("this")
    public void announceName(Node node, VolumePath path) throws IOException {
        for (WatchedWalk watcher : watchers) {
            watcher.moving(node, path);
        }
        if (node.type() == FileType.FOLDER) {
            folders.clear();
        }
    }

    /** Whether journal records are lost, and the operator has not accepted that. */
    public boolean hasLoss() throws IOException {
        return index.get(Setting.LOSS.key()) != null;
    }

    /** Refuses to destroy content while it is unknown what protects it. */
    public void checkNoLoss(Node node, String action) throws IOException {
        if (hasLoss()) {
            throw node.path()
                    .failure(
                            Reason.REFUSED,
                            "cannot " + action
                                    + ": journal records are lost, and a retention may be among them; run `varve check`");
        }
    }

    /** Deletes the rows of an inode that has no name and no handle. */
    @GuardedBy("this")
    void destroy(Inode inode, Change change) throws IOException {
        xattrs.clear(inode, change);
        count(inode.type(), -1, change.delete(inode.key()));
        ledger.forget(inode, change);
        setContent(inode, StoredObject.EMPTY, change);
    }

    /** Gives an inode other content and keeps the totals; the caller saves it. */
    @GuardedBy("this")
    public void setContent(Inode inode, StoredObject content, Change change) throws IOException {
        change.add(Counter.LOGICAL_BYTES, content.length() - inode.fileSize());
        change.add(Counter.DROPPED_BYTES, Math.max(0, inode.dataBytes() - (content.length() - content.zeroBytes())));
        ledger.setContent(inode, content, change);
    }

    /** Samples content before the lock is taken, so that {@link #setContent} need only look the sample up. */
    public void prepare(@Nullable StoredObject content) throws IOException {
        if (content != null) {
            samples.prepare(content);
        }
    }

    /** A file's stored content; null for other entries, and if its record is lost. */
    public @Nullable StoredObject content(Inode inode) throws IOException {
        return inode.type() == FileType.FILE ? store.objects().find(inode.object()) : null;
    }

    @GuardedBy("this")
    private void saveModified(Inode folder, Change change) {
        Instant now = clock.now();
        folder.set(AttributeChange.times(null, now));
        folder.setChanged(now);
        saveAsItIs(folder, change);
    }

    private static void count(FileType type, int amount, Change change) {
        change.add(Counter.FOLDERS, type == FileType.FOLDER ? amount : 0)
                .add(Counter.FILES, type == FileType.FILE ? amount : 0);
    }

    private static VarveException notFound(VolumePath path) {
        return path.failure(Reason.NOT_FOUND, "no such file or folder");
    }
}
