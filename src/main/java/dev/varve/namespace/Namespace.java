package dev.varve.namespace;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.write.Admission;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Index;
import dev.varve.namespace.audit.AuditLog;
import dev.varve.namespace.draft.OpenDrafts;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.draft.OpenFiles;
import dev.varve.namespace.draft.Spools;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.tree.LockSurvey;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.TreeRepair;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.tree.WatchedWalk;
import dev.varve.namespace.versions.Reservations;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The name space of a volume: look-ups here, and changes through its parts. All are thread-safe, and each operation
 * is atomic, across a crash too. A change is durable after {@link #sync}, or by itself within about a second.
 *
 * <p>Symbolic links are never followed, and permissions are left to the caller; the write-once rules are not.
 */
public final class Namespace {
    private final Tree tree;
    private final Names names;
    private final Attributes attributes;
    private final OpenFiles files;
    private final Retention retention;
    private final Versions versions;

    /** {@code memory} is the cap on the whole process. */
    public Namespace(
            Index index,
            ObjectStore store,
            Admission admission,
            VolumeClock clock,
            Policy policy,
            Spools spools,
            long memory)
            throws VarveException {
        tree = new Tree(index, store, admission, clock, policy);
        files = new OpenFiles(tree, spools, memory);
        attributes = new Attributes(tree, files);
        names = new Names(tree, files);
        Reservations reservations = new Reservations(tree);
        retention = new Retention(tree, files, reservations);
        versions = new Versions(tree, names, attributes, reservations);
    }

    /** For the files that seal from now on. A volume that is not {@code writable} gets its history from its writer. */
    public void setPolicy(Policy policy, boolean writable) throws IOException {
        synchronized (tree) {
            tree.rules.setPolicy(policy);
            if (writable) {
                tree.history.followPolicy();
            }
        }
    }

    public Names names() {
        return names;
    }

    public Attributes attributes() {
        return attributes;
    }

    public OpenFiles files() {
        return files;
    }

    public OpenDrafts drafts() {
        return new OpenDrafts(tree, files);
    }

    public Retention retention() {
        return retention;
    }

    public Versions versions() {
        return versions;
    }

    public Checksums checksums() {
        return new Checksums(this, tree);
    }

    public AuditLog audit() {
        return tree.audit;
    }

    public VolumeClock clock() {
        return tree.clock;
    }

    public Holdings holdings() {
        return new Holdings(tree);
    }

    public TreeRepair repair() {
        return new TreeRepair(tree);
    }

    /** The entry at a path, or null if there is none. A file in place of a folder on the way is an error. */
    public @Nullable Node find(VolumePath path) throws IOException {
        return tree.find(path);
    }

    /** The entry of that name in a folder, wherever the folder is now; null if there is none. */
    public @Nullable Entry find(long folder, Name name) throws IOException {
        return Entry.find(tree.index, folder, name);
    }

    /** A name that an inode has in a folder, found by reading through that folder; null if it has none there. */
    public @Nullable Name nameOf(long folder, long inode) throws IOException {
        Cursor<Entry> entries = tree.entries(folder);
        Entry entry = entries.next();
        while (entry != null && entry.inode() != inode) {
            entry = entries.next();
        }
        return entry == null ? null : entry.name();
    }

    /** The number of the folder above a folder; 0 for the root, and for a folder that is gone. */
    public long parentOf(Node folder) throws IOException {
        return tree.totals.parent(folder.inode());
    }

    /** Whether an entry still has the path by which it was reached. */
    public boolean isInPlace(Node node) throws IOException {
        return tree.isInPlace(node);
    }

    /** The attributes of the entry with this number, as from {@link #stat}; null if there is none. */
    public @Nullable Inode findInode(long number) throws IOException {
        return files.findInode(number);
    }

    /** The number of a folder in which an entry has a name; 0 if there is none. */
    public long holder(Inode inode) throws IOException {
        synchronized (tree) {
            List<Long> holders = tree.ledger.holders(inode);
            return holders.isEmpty() ? 0 : holders.get(0);
        }
    }

    public Node lookup(VolumePath path) throws IOException {
        return tree.lookup(path);
    }

    /** An entry's attributes, with the size and times that an open draft has reached. */
    public Inode stat(Node node) throws IOException {
        return files.stat(node);
    }

    public FileState state(Inode inode) {
        return tree.rules.state(inode);
    }

    /** Whether an entry refuses every change. One whose version alone is locked does not. */
    public boolean isFrozen(Inode inode) {
        return tree.rules.isFrozen(inode);
    }

    /** The fingerprint of a file's content; null for other entries, while it is being written, and if it is lost. */
    public @Nullable Fingerprint fingerprint(Node node) throws IOException {
        return files.fingerprint(node);
    }

    /** Null for other entries than files, and for content that is being written, provisional or lost. */
    public @Nullable PinnedContent share(Node node) throws IOException {
        files.awaitClosing(node);
        synchronized (tree) {
            Inode inode = tree.inode(node);
            StoredObject content = tree.content(inode);
            return content == null || content.isProvisional() || files.isOpenForWriting(node.inode())
                    ? null
                    : new PinnedContent(inode, content, tree.store.roots().pin(content));
        }
    }

    /** How a file's stored content is split; null for other entries, and if the content is empty or lost. */
    public @Nullable Split split(Node node) throws IOException {
        ObjectKind kind = kind(node);
        return kind == null ? null : Split.of(kind);
    }

    /** How a file's content is stored; null in the same cases. */
    public @Nullable ObjectKind kind(Node node) throws IOException {
        synchronized (tree) {
            StoredObject content = tree.content(tree.inode(node));
            return content == null || content.length() == 0 ? null : content.kind();
        }
    }

    /** All of a folder's entries, in order. */
    public Cursor<Entry> entries(Node folder) {
        return new Cursor<>(last -> list(folder, last == null ? null : last.name(), 256));
    }

    /** Some of a folder's entries after a name, in order: at most {@code limit}, and none only at the end. */
    public List<Entry> list(Node folder, @Nullable Name after, int limit) throws IOException {
        if (folder.type() != FileType.FOLDER) {
            throw folder.path().failure(Reason.NOT_A_FOLDER, "not a folder");
        }
        return tree.entries(folder, after, limit);
    }

    public Walk walk(Node start) {
        return new Walk(tree, start);
    }

    /** A walk through what is beneath a folder and comes after a path, which need not exist. */
    public Walk walkAfter(Node folder, VolumePath after) throws IOException {
        return Walk.after(tree, folder, after);
    }

    /** A walk that can tell what it missed. Close it. */
    public WatchedWalk watchedWalk(Node start) {
        return new WatchedWalk(tree, start);
    }

    /**
     * Finds out what is locked beneath each folder, so that later renames need not. On a volume where anything was ever
     * retained or held, this reads every inode. Other calls go on meanwhile.
     */
    public void surveyLocks() throws IOException {
        LockSurvey.run(tree, tree.lookup(VolumePath.ROOT), locked -> {});
    }

    /** A writer for content that {@link Names#put} will give a name. */
    public ObjectWriter newContent() throws IOException {
        return newContent(tree.store.defaultKind());
    }

    /** The same, of another kind than the volume's default. */
    public ObjectWriter newContent(ObjectKind kind) throws IOException {
        tree.admission.admit(0);
        return tree.store.newWriter(kind);
    }

    /** Makes all changes so far durable. The content of open drafts is not among them; see {@link OpenFile#sync}. */
    public void sync() throws IOException {
        tree.admission.sync();
    }
}
