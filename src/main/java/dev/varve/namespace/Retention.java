package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.draft.OpenFiles;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.inode.VersionLock;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Span;
import dev.varve.namespace.rules.Sweeps;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.tree.LockSurvey;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.versions.Reservations;
import dev.varve.namespace.versions.VersionList;
import dev.varve.namespace.versions.VersionLocking;
import java.io.IOException;
import java.time.Instant;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Sets retention and holds on an entry and on all that exists beneath it. Closed drafts are sealed on the way. If any
 * file there is open for writing, nothing changes. After an interruption, the same call finishes the work.
 *
 * <p>The tree's lock is taken for one entry at a time. Even so, the walk misses nothing: {@link Sweeps} keeps
 * in place what is about to be locked, and what is to be released cannot move, because it is held.
 *
 * <p>The former versions at and beneath the path are covered too, so the path may be one that has only those.
 */
public final class Retention {
    /** The last second of the year 9999. */
    private static final Instant LATEST = Instant.ofEpochSecond(253_402_300_799L);

    private final Tree tree;
    private final OpenFiles files;
    private final Reservations reservations;

    /** How many entries changed, and how many were already as protected as was asked, or more. */
    public record Result(long changed, long unchanged) {}

    private enum Outcome {
        CHANGED,
        UNCHANGED,
        GONE
    }

    Retention(Tree tree, OpenFiles files, Reservations reservations) {
        this.reservations = reservations;
        this.tree = tree;
        this.files = files;
    }

    /**
     * Locks until a time, rounded up to the second. It is refused if the entry at the path itself is retained for
     * longer; entries beneath it that are keep their longer retention.
     */
    public Result retain(VolumePath path, Instant time, Caller caller) throws IOException {
        Instant until = end(path, time);
        Node top = new VersionList(tree).lookupUnlessFormer(path);
        synchronized (tree) {
            if (top != null) {
                tree.rules.checkLengthens(tree.inode(top), path, until);
            }
        }
        checkToCome(path, until, tree.clock);
        VersionLock lock = new VersionLock(0, until.toEpochMilli(), false);
        return apply(path, AuditEntry.Action.RETAIN, caller, inode -> tree.rules.retained(inode, until), lock::atLeast);
    }

    /** Locks for a span from now. */
    public Result retain(VolumePath path, Span span, Caller caller) throws IOException {
        return retain(path, endOf(path, span), caller);
    }

    /** When a retention of a path ends that starts now. */
    public Instant endOf(VolumePath path, Span span) throws VarveException {
        if (span.amount() == 0) {
            throw path.failure(Reason.INVALID, "a retention must be longer than 0");
        }
        return roundedUp(span.after(tree.clock.latest()));
    }

    /** Sets or releases a legal hold. */
    public Result hold(VolumePath path, boolean hold, Caller caller) throws IOException {
        return apply(
                path,
                hold ? AuditEntry.Action.HOLD : AuditEntry.Action.RELEASE,
                caller,
                inode -> tree.rules.held(inode, hold),
                lock -> lock.withHold(hold));
    }

    /** Takes the host's clock as right, after a jump that the volume would not believe by itself. */
    public void confirmClock(Caller caller) throws IOException {
        tree.admission.admitSmall();
        synchronized (tree) {
            Instant before = tree.clock.now().minus(tree.clock.disagreement());
            note(AuditEntry.Action.CLOCK, "confirmed; the volume's clock said " + before, caller);
            tree.clock.confirm();
        }
    }

    /** Writes an event that concerns the whole volume into the audit log. */
    public void note(AuditEntry.Action action, String detail, Caller caller) throws IOException {
        synchronized (tree) {
            Change change = new Change();
            tree.audit.add(change, caller, action, VolumePath.ROOT, null, detail);
            tree.index.apply(change);
        }
    }

    private Result apply(
            VolumePath path,
            AuditEntry.Action action,
            Caller caller,
            Function<Inode, Protection> rule,
            UnaryOperator<VersionLock> versionRule)
            throws IOException {
        boolean present = new VersionList(tree).lookupUnlessFormer(path) != null;
        if (present && action != AuditEntry.Action.RELEASE && files.hasWriters()) {
            checkAllClosed(path);
        }
        long changed = 0;
        long unchanged = 0;
        Sweeps.Sweep sweep = begin(path, present, action);
        try {
            Walk walk = new Walk(tree, sweep.top());
            for (Walk.Step step = present ? walk.next() : null; step != null; step = walk.next()) {
                if (!step.leaving() && sweep.covers(step.node())) {
                    Outcome outcome = applyTo(step.node(), action, caller, rule);
                    changed += outcome == Outcome.CHANGED ? 1 : 0;
                    unchanged += outcome == Outcome.UNCHANGED ? 1 : 0;
                }
            }
            if (tree.past.exists()) {
                VersionLocking versions = new VersionLocking(tree, reservations, action, versionRule, caller);
                versions.run(path);
                changed += versions.changed();
                unchanged += versions.unchanged();
            }
        } finally {
            synchronized (tree) {
                tree.sweeps.remove(sweep);
                tree.notifyAll();
            }
        }
        if (present && action == AuditEntry.Action.RELEASE && changed > 0) {
            // Otherwise the next rename would have to find out that the holds are gone.
            LockSurvey.run(tree, sweep.top(), locked -> {});
        }
        return new Result(changed, unchanged);
    }

    /** When a retention ends that is asked for until a time. */
    static Instant end(VolumePath path, Instant time) throws VarveException {
        if (time.isAfter(LATEST)) {
            throw path.failure(Reason.INVALID, "retention must end before the year 10000");
        }
        return roundedUp(time);
    }

    static void checkToCome(VolumePath path, Instant until, VolumeClock clock) throws VarveException {
        if (!until.isAfter(clock.now())) {
            throw path.failure(Reason.INVALID, until + " is in the past");
        }
    }

    private static Instant roundedUp(Instant time) {
        return Instant.ofEpochSecond(time.getEpochSecond() + (time.getNano() > 0 ? 1 : 0));
    }

    private Sweeps.Sweep begin(VolumePath path, boolean present, AuditEntry.Action action) throws IOException {
        boolean interrupted = false;
        synchronized (tree) {
            while (tree.sweeps.conflictsWith(path, action)) {
                try {
                    tree.wait();
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
            Node top = present ? tree.lookup(path) : new Node(path, 0, FileType.FILE);
            Sweeps.Sweep sweep = new Sweeps.Sweep(top, action, tree.index.count(Counter.LAST_INODE));
            tree.sweeps.add(sweep);
            return sweep;
        }
    }

    private void checkAllClosed(VolumePath path) throws IOException {
        Walk walk = new Walk(tree, tree.lookup(path));
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            files.awaitClosing(step.node());
            files.checkNotBeingWritten(step.node());
        }
    }

    private Outcome applyTo(Node node, AuditEntry.Action action, Caller caller, Function<Inode, Protection> rule)
            throws IOException {
        // A hold must be possible, and releasable, on a full disk.
        tree.admission.admitSmall();
        synchronized (tree) {
            // The walk reads ahead, and an entry that has left since may be under another hold by now.
            Inode inode = tree.isInPlace(node) ? tree.findInode(node.inode()) : null;
            if (inode == null) {
                return Outcome.GONE;
            }
            if (action != AuditEntry.Action.RELEASE) {
                files.checkNotBeingWritten(node);
            }
            Protection wanted = rule.apply(inode);
            if (wanted.equals(inode.protection())) {
                return Outcome.UNCHANGED;
            }
            tree.protect(inode, wanted);
            Change change = new Change();
            String detail = action == AuditEntry.Action.RETAIN
                    ? Instant.ofEpochMilli(wanted.retainUntil()).toString()
                    : "";
            tree.audit.add(change, caller, action, node.path(), tree.content(inode), detail);
            tree.apply(inode, change);
            return Outcome.CHANGED;
        }
    }
}
