package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Table;
import dev.varve.namespace.history.Spans;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.versions.Expiry;
import dev.varve.namespace.versions.Purge;
import dev.varve.namespace.versions.Reservations;
import dev.varve.namespace.versions.Version;
import dev.varve.namespace.versions.VersionList;
import dev.varve.storage.Action;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The history of a volume that keeps versions. On any other, what asks for a past state fails. Thread-safe. */
public final class Versions {
    private final Tree tree;
    private final Names names;
    private final Attributes attributes;
    private final Reservations reservations;
    private final VersionList list;

    /**
     * What a restore did.
     *
     * @param before the time to restore in order to undo this
     * @param whole false if a part of the history of that moment has expired. Newer entries were then left in place,
     *     since they might be older ones under a new name.
     */
    public record Restored(long restored, long removed, long unchanged, Instant before, boolean whole) {}

    Versions(Tree tree, Names names, Attributes attributes, Reservations reservations) {
        this.tree = tree;
        this.names = names;
        this.attributes = attributes;
        this.reservations = reservations;
        this.list = new VersionList(tree);
    }

    public boolean areKept() {
        return tree.past.exists();
    }

    /** Starts the history, or notes its new span, if the policy asks for that. For a volume that may be written. */
    public void followPolicy() throws IOException {
        synchronized (tree) {
            tree.history.followPolicy();
        }
    }

    /** The time that has all changes so far, and none that are still to come. */
    public Instant now() {
        synchronized (tree) {
            return Moment.toInstant(tree.history.now());
        }
    }

    /** The root as it stood at a time. For a time that is still to come, it follows the present until then. */
    public Node root(Instant time) throws VarveException {
        checkKept();
        return new Node(VolumePath.ROOT, Inode.ROOT, FileType.FOLDER, Moment.of(time));
    }

    /** The entry that had a path at a time. A time that is still to come stands for now. */
    public Node lookup(VolumePath path, Instant time) throws IOException {
        Instant now = now();
        Node node = tree.find(path, root(time.isAfter(now) ? now : time).moment());
        if (node == null) {
            String caveat = caveat(time);
            throw path.failure(
                    Reason.NOT_FOUND, "no such file or folder at " + time + (caveat == null ? "" : "; " + caveat));
        }
        return node;
    }

    /** The entry of a name in a folder, at the folder's moment; null if there was none. */
    public @Nullable Node find(Node folder, Name name) throws IOException {
        return tree.find(folder, name);
    }

    /** A path's version of this number. */
    public Node lookup(VolumePath path, long number) throws IOException {
        Cursor<Version> versions = of(path);
        for (Version version = versions.next(); version != null; version = versions.next()) {
            if (version.number() == number) {
                Node node = version.node();
                return new Node(path, node.inode(), node.type(), Math.min(node.moment(), Moment.of(now())));
            }
        }
        Version last = versions.last();
        throw last == null
                ? neverThere(path)
                : path.failure(Reason.NOT_FOUND, "there is no version " + number + "; the last is " + last.number());
    }

    /** The entry at a path, or null if the path has only former versions. It fails if there is neither. */
    public @Nullable Node lookupUnlessFormer(VolumePath path) throws IOException {
        return list.lookupUnlessFormer(path);
    }

    /** The versions of a path, oldest first. */
    public Cursor<Version> of(VolumePath path) throws VarveException {
        checkKept();
        return list.of(path);
    }

    /** Visits the versions of a path, oldest first. It fails if the path neither exists nor has any. */
    public void forEach(VolumePath path, Cursor.Visitor<Version> visitor) throws IOException {
        Cursor<Version> versions = of(path);
        versions.forEach(visitor);
        if (versions.last() == null && tree.find(path) == null) {
            throw neverThere(path);
        }
    }

    /** Visits the former states of the files at and beneath a path, some perhaps twice. {@code poll} runs often. */
    public void forEachFormerFile(VolumePath path, Action poll, VersionList.Visitor visitor) throws IOException {
        list.forEachFormerFile(path, poll, visitor);
    }

    /** Why the tree of a time may lack entries, or null if it is whole. */
    public @Nullable String caveat(Instant time) throws IOException {
        long whole = tree.past.wholeFrom();
        return Moment.of(time) >= whole || Spans.read(tree.index).shelters(Moment.of(time), tree.rules::hasPassed)
                ? null
                : "the history is whole only from " + Moment.toInstant(whole) + " on, so entries may be missing";
    }

    /** Keeps the tree of a node's moment from expiring, for as long as it is read. */
    public Reservations.Lease keep(Node node) {
        return reservations.keep(node.moment());
    }

    /** Some of the days, in UTC, on which anything changed: those after one, in order, and none only at the end. */
    public List<LocalDate> days(@Nullable LocalDate after, int limit) throws IOException {
        return tree
                .index
                .scan(Table.DAY.prefix(), after == null ? null : Table.DAY.key(after.toEpochDay()), limit)
                .stream()
                .map(row -> LocalDate.ofEpochDay(row.number()))
                .toList();
    }

    /** Makes {@code target} what {@code path} was at a time. What the rules refuse is reported, and the rest is done. */
    public Restored restore(
            VolumePath path, Instant time, VolumePath target, Caller caller, Cursor.Visitor<VarveException> refusals)
            throws IOException {
        Reservations.Lease lease = reservations.keep(Moment.of(time));
        try (lease) {
            Node top = lookup(path, time);
            boolean whole = top.type() != FileType.FOLDER || caveat(time) == null;
            return new Restore(tree, names, attributes, whole, caller, refusals).run(top, target, now());
        }
    }

    /** Removes the former versions of a path, or of all beneath it too. Those that are locked are reported and stay. */
    public long purge(VolumePath path, boolean recursive, Caller caller, Cursor.Visitor<VarveException> refusals)
            throws IOException {
        checkKept();
        tree.admission.admitSmall();
        return new Purge(tree, reservations, caller, refusals).run(path, recursive);
    }

    /** Removes the former versions whose time is up, and returns how many. {@code poll} may throw to end it. */
    public long expire(Action poll) throws IOException {
        return new Expiry(tree, reservations, poll).run();
    }

    /** Tells whether {@link #expire} would remove a file's former state. */
    public Predicate<State> due() throws IOException {
        return new Expiry(tree, reservations, () -> {})::isDue;
    }

    private static VarveException neverThere(VolumePath path) {
        return path.failure(Reason.NOT_FOUND, "no such file or folder, and no former version of one");
    }

    private void checkKept() throws VarveException {
        if (!areKept()) {
            throw new VarveException(
                    Reason.INVALID, "this volume keeps no versions; `varve set VOLUME versions 30d` turns them on");
        }
    }
}
