package dev.varve.namespace.versions;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Change;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.history.Naming;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Removes the former versions of a path before their time, unless they are locked. Present entries stay as they are. */
public final class Purge {
    private final Tree tree;
    private final Reservations reservations;
    private final Caller caller;
    private final Cursor.Visitor<VarveException> refusals;

    /** For each open folder, what has been found in it so far. */
    private final Deque<Found> folders = new ArrayDeque<>();

    private long purged;

    private static final class Found {
        boolean locked;
        boolean purged;
    }

    public Purge(Tree tree, Reservations reservations, Caller caller, Cursor.Visitor<VarveException> refusals) {
        this.tree = tree;
        this.reservations = reservations;
        this.caller = caller;
        this.refusals = refusals;
    }

    /** Returns how many versions it removed. Unless it is {@code recursive}, it refuses what ever was a folder. */
    public long run(VolumePath path, boolean recursive) throws IOException {
        checkPath(path, recursive);
        Reservations.Lease lease = reservations.run();
        try (lease) {
            HistoryWalk walk = new HistoryWalk(tree.past, path, true);
            for (HistoryWalk.Step step = walk.next(); step != null; step = walk.next()) {
                if (step.above()) {
                    continue;
                }
                if (step.isFolder() && !step.leaving()) {
                    folders.push(new Found());
                    continue;
                }
                Found found = step.isFolder() ? folders.pop() : new Found();
                purge(walk, step, found);
                if (!folders.isEmpty()) {
                    folders.element().locked |= found.locked;
                }
            }
        }
        return purged;
    }

    private void checkPath(VolumePath path, boolean recursive) throws IOException {
        boolean any = false;
        HistoryWalk walk = new HistoryWalk(tree.past, path, false);
        for (HistoryWalk.Step step = walk.next(); step != null; step = walk.next()) {
            any |= !step.above();
            if (!step.above() && step.isFolder() && !recursive) {
                throw path.failure(Reason.IS_A_FOLDER, "is or was a folder");
            }
        }
        if (!any) {
            throw path.failure(Reason.NOT_FOUND, "no such file or folder, now or earlier");
        }
    }

    private void purge(HistoryWalk walk, HistoryWalk.Step step, Found found) throws IOException {
        Naming naming = step.naming();
        // The walk skips a folder that it has been through under another name, so it may not have seen all of it.
        boolean leadsToLocked =
                found.locked || (step.isFolder() && naming.isFormer() && Expiry.leadsToLocked(tree, naming, () -> {}));
        found.locked = leadsToLocked;
        Cursor<State> states = walk.states(step);
        for (State state = states.next(); state != null; state = states.next()) {
            boolean locked = tree.rules.state(state.inode()) == FileState.LOCKED;
            if (locked && (state.isFormer() || naming.isFormer())) {
                refusals.visit(refusal(step, state));
            }
            found.locked |= locked;
            if (state.isFormer() && !locked && !leadsToLocked) {
                drop(step, state, found);
            }
        }
        if (naming.isFormer() && naming.until() == step.until() && !found.locked) {
            drop(step, found);
        }
    }

    private void drop(HistoryWalk.Step step, State seen, Found found) throws IOException {
        tree.admission.admitSmall();
        synchronized (tree) {
            State state = tree.history.reread(seen);
            if (state != null) {
                checkAllowed(step);
                Change change = new Change();
                audit(step, state.from(), tree.content(state.inode()), change);
                tree.history.drop(state, change);
                tree.index.apply(change);
                found.purged = true;
            }
        }
    }

    private void drop(HistoryWalk.Step step, Found found) throws IOException {
        tree.admission.admitSmall();
        synchronized (tree) {
            if (tree.index.get(step.naming().key()) != null) {
                checkAllowed(step);
                Change change = new Change().delete(step.naming().key());
                // A former name of something that lives on elsewhere is a version of its own.
                if (!found.purged) {
                    audit(step, step.naming().from(), null, change);
                }
                tree.index.apply(change);
            }
        }
    }

    @GuardedBy("tree")
    private void checkAllowed(HistoryWalk.Step step) throws IOException {
        // The number 0 makes it count as older than any retention or hold that is under way.
        Node node = new Node(step.path(), 0, step.naming().entry().type());
        tree.checkNoLoss(node, "purge");
        tree.sweeps.checkNotBeingLocked(node, "purge");
        if (reservations.isBeingLocked(step.inode())) {
            throw step.path().failure(Reason.BUSY, "cannot purge: it was locked meanwhile; try again");
        }
    }

    @GuardedBy("tree")
    private void audit(HistoryWalk.Step step, long from, @Nullable StoredObject content, Change change)
            throws IOException {
        String detail = "the version from " + Moment.toInstant(from);
        tree.audit.add(change, caller, AuditEntry.Action.PURGE, step.path(), content, detail);
        purged++;
    }

    private VarveException refusal(HistoryWalk.Step step, State state) {
        Instant from = Moment.toInstant(Math.max(state.from(), step.naming().from()));
        return step.path()
                .failure(
                        Reason.REFUSED, "cannot purge the version from " + from + ": " + tree.rules.why(state.inode()));
    }
}
