package dev.varve.namespace;

import dev.varve.VarveException;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Change;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The retention and the legal hold that a file has from the step that creates it, beyond what the policy gives. */
public record InitialLock(@Nullable Instant retainUntil, boolean hold) {
    public static final InitialLock NONE = new InitialLock(null, false);

    /** Refuses a retention that could not begin now. */
    public void check(VolumePath path, VolumeClock clock) throws VarveException {
        if (retainUntil != null) {
            Retention.checkToCome(path, Retention.end(path, retainUntil), clock);
        }
    }

    /** Locks a new inode, which the caller saves, and notes that in the audit log. The caller holds the tree's lock. */
    void apply(Tree tree, VolumePath path, Inode inode, StoredObject content, Caller caller, Change change)
            throws IOException {
        synchronized (tree) {
            if (retainUntil != null) {
                tree.protect(inode, tree.rules.retained(inode, Retention.end(path, retainUntil)));
                String until =
                        Instant.ofEpochMilli(inode.protection().retainUntil()).toString();
                tree.audit.add(change, caller, AuditEntry.Action.RETAIN, path, content, until);
            }
            if (hold) {
                tree.protect(inode, tree.rules.held(inode, true));
                tree.audit.add(change, caller, AuditEntry.Action.HOLD, path, content, "");
            }
        }
    }
}
