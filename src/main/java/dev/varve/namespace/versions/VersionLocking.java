package dev.varve.namespace.versions;

import dev.varve.index.Change;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.history.State;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.VersionLock;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.time.Instant;
import java.util.function.UnaryOperator;

/**
 * Carries a retention, a hold or a release on to the former versions at and beneath a path. Only states are marked. The
 * former names and folders that lead to a locked state stay because expiry and purging look beneath them.
 */
public final class VersionLocking {
    private final Tree tree;
    private final Reservations reservations;
    private final AuditEntry.Action action;
    private final UnaryOperator<VersionLock> rule;
    private final Caller caller;
    private long changed;
    private long unchanged;

    public VersionLocking(
            Tree tree,
            Reservations reservations,
            AuditEntry.Action action,
            UnaryOperator<VersionLock> rule,
            Caller caller) {
        this.tree = tree;
        this.reservations = reservations;
        this.action = action;
        this.rule = rule;
        this.caller = caller;
    }

    /** Call it once the present entries are locked, so that they can leave no further versions. */
    public void run(VolumePath path) throws IOException {
        Reservations.Lease lease = reservations.run();
        try (lease) {
            HistoryWalk walk = new HistoryWalk(tree.past, path, true);
            for (HistoryWalk.Step step = walk.next(); step != null; step = walk.next()) {
                if (step.leaving()) {
                    continue;
                }
                HistoryWalk.Step reached = step;
                if (!reserve(step)) {
                    if (step.isFolder()) {
                        walk.skipFolder();
                    }
                } else if (!step.above()) {
                    walk.states(step).forEach(state -> lock(reached, state));
                }
            }
        }
    }

    public long changed() {
        return changed;
    }

    public long unchanged() {
        return unchanged;
    }

    /** Returns false if the name has expired since the walk read it. A lock beyond it could never be released. */
    private boolean reserve(HistoryWalk.Step step) throws IOException {
        if (action != AuditEntry.Action.RELEASE) {
            reservations.noteLocking(step.inode());
        }
        return !step.naming().isFormer() || tree.index.get(step.naming().key()) != null;
    }

    private void lock(HistoryWalk.Step step, State seen) throws IOException {
        boolean inPlace = !seen.isFormer() && step.until() == Moment.PRESENT;
        // An entry that is still here has a lock of its own. It has a held version too only if it was moved here.
        if (inPlace && !(action == AuditEntry.Action.RELEASE && seen.inode().isHeld())) {
            return;
        }
        tree.admission.admitSmall();
        synchronized (tree) {
            // The state may have been superseded since it was read.
            State state =
                    tree.past.states(step.inode(), seen.from(), seen.from() + 1).next();
            if (state == null || !(state.isFormer() || tree.history.wouldKeep(state.inode()))) {
                return;
            }
            Inode inode = state.inode();
            VersionLock wanted = rule.apply(inode.protection().version());
            if (wanted.equals(inode.protection().version())) {
                unchanged++;
                return;
            }
            inode.setProtection(inode.protection().with(wanted));
            Change change = new Change();
            String until = action == AuditEntry.Action.RETAIN ? Instant.ofEpochMilli(wanted.retainUntil()) + ", " : "";
            String detail = until + "the version from " + Moment.toInstant(state.from());
            tree.audit.add(change, caller, action, step.path(), tree.content(inode), detail);
            if (state.isFormer()) {
                tree.history.rewrite(state, change);
                tree.noteProtection(inode, change);
            } else {
                tree.saveAsItIs(inode, change);
            }
            tree.index.apply(change);
            changed++;
        }
    }
}
