package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Counter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The retentions, holds and releases that are on their way through a tree. An entry that one of them is going to lock
 * keeps its name from the start, as if it were locked already. Guarded by the tree's lock.
 */
final class Sweeps {
    private final Tree tree;
    private final List<Sweep> running = new ArrayList<>();

    /** {@code lastInode} is the number of the newest entry when it began. */
    record Sweep(Node top, AuditEntry.Action action, long lastInode) {
        /** Entries that are made meanwhile are left alone, like those made afterwards. */
        boolean covers(Node node) {
            return node.inode() <= lastInode;
        }

        /** Whether a path is at, beneath or above the top. */
        private boolean touches(VolumePath path) {
            return path.startsWith(top.path()) || top.path().startsWith(path);
        }

        private boolean undoes(AuditEntry.Action other) {
            return action != other && action != AuditEntry.Action.RETAIN && other != AuditEntry.Action.RETAIN;
        }
    }

    Sweeps(Tree tree) {
        this.tree = tree;
    }

    /** A hold and a release of the same entries take turns, or each could undo a part of the other. */
    Sweep begin(VolumePath path, AuditEntry.Action action) throws IOException {
        boolean interrupted = false;
        try {
            synchronized (tree) {
                while (running.stream().anyMatch(other -> other.undoes(action) && other.touches(path))) {
                    try {
                        tree.wait();
                    } catch (InterruptedException e) {
                        interrupted = true;
                    }
                }
                Sweep sweep = new Sweep(tree.lookup(path), action, tree.index.count(Counter.LAST_INODE));
                running.add(sweep);
                return sweep;
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    void end(Sweep sweep) {
        synchronized (tree) {
            running.remove(sweep);
            tree.notifyAll();
        }
    }

    /** Refuses an action, such as "delete", on an entry that is about to be locked, or on a folder above one. */
    void checkNotAwaited(Node node, String action) throws VarveException {
        for (Sweep sweep : running) {
            if (sweep.action != AuditEntry.Action.RELEASE && sweep.covers(node) && sweep.touches(node.path())) {
                String by = sweep.action == AuditEntry.Action.HOLD ? "a legal hold" : "retention";
                throw node.path()
                        .failure(
                                Reason.REFUSED,
                                "cannot " + action + ": " + sweep.top.path() + " is being locked by " + by);
            }
        }
    }
}
