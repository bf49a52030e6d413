package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Change;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.Walk;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes a path what an entry, with all beneath it, was at a moment. Files share their old objects, so no data moves. All
 * that gives way becomes a former version, drafts too, so restoring the moment before undoes it. Each entry is a step of
 * its own, and what is right already is left alone.
 */
final class Restore {
    /** The most files with further names to come that are remembered, at about 200 bytes each. */
    private static final int MAX_LINKED = 100_000;

    private final Tree tree;
    private final Names names;
    private final Attributes attributes;
    /** Whether all names of that moment are known, so that any other is a newer one. */
    private final boolean whole;

    private final Caller caller;
    private final Cursor.Visitor<VarveException> refusals;

    /** Where the folders that the walk is in go. */
    private final Deque<VolumePath> targets = new ArrayDeque<>();

    /** By the number of the past inode. */
    private final Map<Long, Linked> linked = new HashMap<>();

    private boolean tooManyLinks;
    private long restored;
    private long removed;
    private long unchanged;

    private record Linked(Node first, long namesLeft) {}

    Restore(
            Tree tree,
            Names names,
            Attributes attributes,
            boolean whole,
            Caller caller,
            Cursor.Visitor<VarveException> refusals) {
        this.tree = tree;
        this.names = names;
        this.attributes = attributes;
        this.whole = whole;
        this.caller = caller;
        this.refusals = refusals;
    }

    Versions.Restored run(Node top, VolumePath target, Instant before) throws IOException {
        checkTarget(top, target);
        tree.admission.admit(0);
        synchronized (tree) {
            Change change = new Change();
            String detail =
                    (target.equals(top.path()) ? "" : top.path() + " ") + "as of " + Moment.toInstant(top.moment());
            tree.audit.add(change, caller, AuditEntry.Action.RESTORE, target, null, detail);
            tree.index.apply(change);
        }
        makeParents(target, top.moment());
        Walk walk = new Walk(tree, top);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            Node node = step.node();
            VolumePath path = step.leaving()
                    ? targets.pop()
                    : targets.isEmpty()
                            ? target
                            : targets.element().child(node.path().name());
            if (step.leaving()) {
                attempt(() -> leaveFolder(node, path));
            } else if (node.type() != FileType.FOLDER) {
                attempt(() -> restoreEntry(node, path));
            } else if (attempt(() -> enterFolder(node, path))) {
                targets.push(path);
            } else {
                walk.skipFolder();
            }
        }
        return new Versions.Restored(restored, removed, unchanged, before, whole);
    }

    /** Someone who names a folder that is in use as another target most likely means a place inside it. */
    private void checkTarget(Node top, VolumePath target) throws IOException {
        Node there = target.equals(top.path()) ? null : tree.find(target);
        boolean folder = there != null && there.type() == FileType.FOLDER;
        if (there != null
                && (folder != (top.type() == FileType.FOLDER)
                        || (folder && !tree.entries(there, null, 1).isEmpty()))) {
            throw target.failure(Reason.EXISTS, "exists already; restore to a path of its own");
        }
    }

    /** Folders that are missing above the target come back as they were, if they were there. */
    private void makeParents(VolumePath target, long moment) throws IOException {
        Deque<VolumePath> missing = new ArrayDeque<>();
        for (VolumePath above = target.parent(); tree.find(above) == null; above = above.parent()) {
            missing.push(above);
        }
        for (VolumePath folder : missing) {
            Node then = tree.find(folder, moment);
            if (then != null && then.type() == FileType.FOLDER) {
                names.put(folder, attributes.metadata(tree.inode(then)), StoredObject.EMPTY, false, caller);
            } else {
                names.createFolders(folder, caller);
            }
        }
    }

    private void enterFolder(Node folder, VolumePath path) throws IOException {
        Node there = tree.find(path);
        if (there != null && there.type() == FileType.FOLDER) {
            // The permissions come first, so that nobody sees entries who could not see them then.
            boolean changed = restoreAttributes(folder, there, false);
            restored += changed ? 1 : 0;
            unchanged += changed ? 0 : 1;
            return;
        }
        if (there != null) {
            remove(path);
        }
        names.put(path, attributes.metadata(tree.inode(folder)), StoredObject.EMPTY, false, caller);
        restored++;
    }

    private void leaveFolder(Node folder, VolumePath path) throws IOException {
        Node there = tree.lookup(path);
        Tree.checkKind(there, true);
        Cursor<Entry> entries = whole ? tree.entries(there) : Cursor.of(List.of());
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            // A name whose state of that moment is unknown stays as it is.
            if (tree.past.named(folder.inode(), entry.name(), folder.moment()) == null) {
                VolumePath newer = path.child(entry.name());
                attempt(() -> remove(newer));
            }
        }
        restoreAttributes(folder, there, true);
    }

    private boolean restoreAttributes(Node folder, Node there, boolean withTimes) throws IOException {
        Inode then = tree.past.inode(folder.inode(), folder.moment());
        Inode now = tree.inode(there);
        // A locked folder takes new entries, and its time cannot be set back afterwards.
        if (then == null || isSame(then, now, withTimes && !tree.rules.isFrozen(now))) {
            return false;
        }
        attributes.setAll(there, attributes.metadata(then));
        return true;
    }

    private void restoreEntry(Node node, VolumePath path) throws IOException {
        try (PinnedContent pinned = PinnedContent.of(tree, node)) {
            Inode then = pinned.inode();
            Node there = tree.find(path);
            Linked earlier = linked.remove(node.inode());
            Node first = earlier == null ? there : earlier.first;
            if (first != null && there != null && isRight(there, then, earlier)) {
                unchanged++;
            } else {
                makeWay(there);
                if (earlier != null) {
                    first = earlier.first;
                    names.link(first, path, true, true, caller);
                } else {
                    Inode made = names.put(path, attributes.metadata(then), pinned.content(), true, caller);
                    first = new Node(path, made.number(), made.type());
                }
                restored++;
            }
            remember(node, first, (earlier == null ? then.links() : earlier.namesLeft) - 1);
        }
    }

    private boolean isRight(Node there, Inode then, @Nullable Linked earlier) throws IOException {
        if (earlier != null) {
            return there.inode() == earlier.first.inode();
        }
        Inode now = tree.inode(there);
        return (now.number() == then.number() || now.links() == then.links())
                && !tree.past.isBeingWritten(now.number())
                && isSame(then, now, true);
    }

    /** Anything else is replaced in one step. */
    private void makeWay(@Nullable Node there) throws IOException {
        if (there == null) {
            return;
        }
        boolean kept;
        synchronized (tree) {
            kept = tree.history.wouldKeep(tree.inode(there))
                    && !tree.rules.isExempt(there.path().name());
        }
        if (there.type() == FileType.FOLDER || !kept) {
            remove(there.path());
        }
    }

    private void remember(Node node, Node first, long namesLeft) throws IOException {
        if (namesLeft > 0 && linked.size() < MAX_LINKED) {
            linked.put(node.inode(), new Linked(first, namesLeft));
        } else if (namesLeft > 0 && !tooManyLinks) {
            tooManyLinks = true;
            refusals.visit(first.path()
                    .failure(
                            Reason.TOO_MANY_LINKS,
                            "over " + MAX_LINKED + " files have hard links still to come, so from here on such links"
                                    + " may become separate files"));
        }
    }

    private void remove(VolumePath path) throws IOException {
        removed += names.deleteTree(path, true, caller, refusals);
    }

    private boolean isSame(Inode then, Inode now, boolean withTimes) throws IOException {
        Map<Name, byte[]> wanted = tree.xattrs.all(then);
        Map<Name, byte[]> present = tree.xattrs.all(now);
        return then.mode() == now.mode()
                && then.uid() == now.uid()
                && then.gid() == now.gid()
                && then.object() == now.object()
                && then.device() == now.device()
                && Arrays.equals(then.target(), now.target())
                && (!withTimes
                        || (then.modified().equals(now.modified())
                                && then.accessed().equals(now.accessed())))
                && wanted.size() == present.size()
                && wanted.entrySet().stream()
                        .allMatch(xattr -> Arrays.equals(xattr.getValue(), present.get(xattr.getKey())));
    }

    /** Returns false if the step was refused. */
    private boolean attempt(Action step) throws IOException {
        try {
            step.run();
            return true;
        } catch (VarveException e) {
            if (Failures.concernsWholeVolume(e)) {
                throw e;
            }
            refusals.visit(e);
            return false;
        }
    }
}
