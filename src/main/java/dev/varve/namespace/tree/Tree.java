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
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.audit.AuditLog;
import dev.varve.namespace.history.History;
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
public final class Tree extends Lookups {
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
    public final History history;

    @GuardedBy("this")
    final FolderBounds bounds;

    /** The inodes that have open handles, each with whether its last name is gone. */
    @GuardedBy("this")
    final Map<Long, Boolean> pinned = new HashMap<>();

    public Tree(Index index, ObjectStore store, Admission admission, VolumeClock clock, Policy policy)
            throws VarveException {
        super(index);
        this.store = store;
        this.admission = admission;
        this.clock = clock;
        this.rules = new WriteOnceRules(policy, clock);
        this.audit = new AuditLog(index, clock::now);
        this.samples = new Samples(index, store.newUses());
        this.ledger = new Ledger(index, samples);
        this.xattrs = new Xattrs(index);
        this.totals = FolderTotals.applied(index);
        this.history = new History(index, clock, rules, ledger, past);
        this.bounds = new FolderBounds(index, totals, rules);
    }

    /** A new inode of the caller's, to be entered in a folder. */
    @GuardedBy("this")
    public Inode newInode(VolumePath path, FileType type, int permissions, Inode folder, Caller caller, Change change) {
        Inode inode = new Inode(index.add(Counter.LAST_INODE, 1), type, permissions, caller, clock.now());
        inode.inheritFrom(folder);
        if (type == FileType.FILE) {
            inode.setProtection(rules.draft(path.name()));
        }
        history.creating(inode, change);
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
    void save(Inode inode, Change change) throws IOException {
        inode.setChanged(clock.now());
        saveAsItIs(inode, change);
    }

    /** Stores an inode and leaves its change time, for a step that no user would see as a change. */
    @GuardedBy("this")
    public void saveAsItIs(Inode inode, Change change) throws IOException {
        if (inode.detachedXattrs() != null) {
            throw new VarveException(Reason.READ_ONLY, "the past cannot be changed");
        }
        history.saving(inode, change);
        change.put(inode.key(), inode.encode());
        noteProtection(inode, change);
    }

    /** For an inode that is being stored, present or former. */
    @GuardedBy("this")
    public void noteProtection(Inode inode, Change change) {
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
    public void apply(Inode inode, Change change) throws IOException {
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
        change.put(Entry.key(folder.number(), name), history.entering(folder.number(), inode, change));
        folder.setLinks(folder.links() + (inode.type() == FileType.FOLDER ? 1 : 0));
        save(inode, change);
        saveModified(folder, change);
    }

    /** Takes a name out of a folder, and saves the folder. */
    @GuardedBy("this")
    public void leave(Inode folder, Name name, Inode inode, Change change) throws IOException {
        history.leaving(folder.number(), name, change);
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
            return;
        }
        history.deleting(inode, change);
        if (pinned.replace(inode.number(), true) != null) {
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
        setContent(inode, content, null, change);
    }

    /** The same, given an inode that may have this content too. It must have been read under this hold of the lock. */
    @GuardedBy("this")
    public void setContent(Inode inode, StoredObject content, @Nullable Inode original, Change change)
            throws IOException {
        change.add(Counter.LOGICAL_BYTES, content.length() - inode.fileSize());
        change.add(Counter.DROPPED_BYTES, Math.max(0, inode.dataBytes() - (content.length() - content.zeroBytes())));
        if (original != null && original.object() == content.number()) {
            // If gc is about to give the original another rank, it comes to the newer inode afterwards.
            ledger.setContent(inode, content, original.rank(), change);
        } else {
            ledger.setContent(inode, content, change);
        }
    }

    /** Samples content before the lock is taken, so that {@link #setContent} need only look the sample up. */
    public void prepare(@Nullable StoredObject content) throws IOException {
        if (content != null) {
            samples.rank(content);
        }
    }

    /** A file's stored content; null for other entries, and if its record is lost. */
    public @Nullable StoredObject content(Inode inode) throws IOException {
        return inode.type() == FileType.FILE ? store.objects().find(inode.object()) : null;
    }

    @GuardedBy("this")
    private void saveModified(Inode folder, Change change) throws IOException {
        Instant now = clock.now();
        folder.set(AttributeChange.times(null, now));
        folder.setChanged(now);
        saveAsItIs(folder, change);
    }

    private static void count(FileType type, int amount, Change change) {
        change.add(Counter.FOLDERS, type == FileType.FOLDER ? amount : 0)
                .add(Counter.FILES, type == FileType.FILE ? amount : 0);
    }
}
