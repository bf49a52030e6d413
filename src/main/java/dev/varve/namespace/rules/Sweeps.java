package dev.varve.namespace.rules;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import java.util.ArrayList;
import java.util.List;

/**
 * The retentions, holds and releases that are on their way through a tree. An entry that one of them is going to lock
 * keeps its name from the start, as if it were locked already. Not thread-safe.
 */
public final class Sweeps {

    private final List<Sweep> running = new ArrayList<>();

    /** {@code lastInode} is the number of the newest entry when it began. */
    public record Sweep(Node top, AuditEntry.Action action, long lastInode) {
        /** Entries that are made meanwhile are left alone, like those made afterwards. */
        public boolean covers(Node node) {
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

    /** A hold and a release of the same entries must take turns, or each could undo a part of the other. */
    public boolean conflictsWith(VolumePath path, AuditEntry.Action action) {
        return running.stream().anyMatch(other -> other.undoes(action) && other.touches(path));
    }

    public void add(Sweep sweep) {
        running.add(sweep);
    }

    public void remove(Sweep sweep) {
        running.remove(sweep);
    }

    /** Refuses an action, such as "delete", on an entry that is about to be locked, or on a folder above one. */
    public void checkNotBeingLocked(Node node, String action) throws VarveException {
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
