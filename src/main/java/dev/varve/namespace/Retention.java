package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Change;
import java.io.IOException;
import java.time.Instant;
import java.util.function.Function;

/**
 * Sets retention and holds on an entry and on all that exists beneath it. Closed drafts are sealed on the way. If any
 * file there is open for writing, nothing changes. After an interruption, the same call finishes the work.
 */
public final class Retention {
    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59Z");

    private final Tree tree;
    private final OpenFiles files;

    /** How many entries changed, and how many were already as protected as was asked, or more. */
    public record Result(long changed, long unchanged) {}

    Retention(Tree tree, OpenFiles files) {
        this.tree = tree;
        this.files = files;
    }

    /**
     * Locks until a time, rounded up to the second. It is refused if the entry at the path itself is retained for
     * longer; entries beneath it that are keep their longer retention.
     */
    public Result retain(VolumePath path, Instant time, Caller caller) throws IOException {
        if (time.isAfter(LATEST)) {
            throw path.failure(Reason.INVALID, "retention must end before the year 10000");
        }
        Instant until = Instant.ofEpochSecond(time.getEpochSecond() + (time.getNano() > 0 ? 1 : 0));
        Node start;
        synchronized (tree) {
            start = tree.lookup(path);
            tree.rules.checkLengthens(tree.inode(start), path, until);
        }
        if (!until.isAfter(tree.clock.now())) {
            throw path.failure(Reason.INVALID, until + " is in the past");
        }
        return apply(start, AuditEntry.Action.RETAIN, caller, inode -> tree.rules.retained(inode, until));
    }

    /** Locks for a span from now. */
    public Result retain(VolumePath path, Span span, Caller caller) throws IOException {
        if (span.amount() == 0) {
            throw path.failure(Reason.INVALID, "a retention must be longer than 0");
        }
        return retain(path, span.after(tree.clock.latest()), caller);
    }

    /** Sets or releases a legal hold. */
    public Result hold(VolumePath path, boolean hold, Caller caller) throws IOException {
        Node start;
        synchronized (tree) {
            start = tree.lookup(path);
        }
        return apply(
                start,
                hold ? AuditEntry.Action.HOLD : AuditEntry.Action.RELEASE,
                caller,
                inode -> tree.rules.held(inode, hold));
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

    private Result apply(Node start, AuditEntry.Action action, Caller caller, Function<Inode, Protection> rule)
            throws IOException {
        boolean locking = action != AuditEntry.Action.RELEASE;
        if (locking && files.hasWriters()) {
            Walk walk = new Walk(tree, start);
            for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
                files.awaitClosing(step.node());
                checkClosed(step.node());
            }
        }
        long changed = 0;
        long unchanged = 0;
        Walk walk = new Walk(tree, start);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (!step.leaving()) {
                boolean done = applyTo(step.node(), action, caller, rule);
                changed += done ? 1 : 0;
                unchanged += done ? 0 : 1;
            }
        }
        return new Result(changed, unchanged);
    }

    private boolean applyTo(Node node, AuditEntry.Action action, Caller caller, Function<Inode, Protection> rule)
            throws IOException {
        // A hold must be possible, and releasable, on a full disk.
        tree.admission.admitSmall();
        synchronized (tree) {
            Inode inode = tree.findInode(node.inode());
            if (inode == null || inode.links == 0) {
                return false;
            }
            if (action != AuditEntry.Action.RELEASE) {
                checkClosed(node);
            }
            Protection wanted = rule.apply(inode);
            if (wanted.equals(inode.protection)) {
                return false;
            }
            inode.protection = wanted;
            Change change = new Change();
            String detail = action == AuditEntry.Action.RETAIN ? String.valueOf(inode.retainUntil()) : "";
            tree.audit.add(change, caller, action, node.path(), tree.content(inode), detail);
            tree.save(inode, change);
            tree.index.apply(change);
            return true;
        }
    }

    private void checkClosed(Node node) throws VarveException {
        synchronized (tree) {
            OpenInode open = tree.open.get(node.inode());
            if (open != null && open.writers > 0) {
                throw node.path().failure(Reason.BUSY, "it is open for writing; close it and try again");
            }
        }
    }
}
