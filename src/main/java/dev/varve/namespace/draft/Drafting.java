package dev.varve.namespace.draft;

import dev.varve.index.Change;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;

/**
 * When a file becomes a draft, and what ends that. Without versions, only a draft opens for writing, and opening it stops
 * its grace. With versions, opening does nothing, and the first change makes a draft of any file that is not frozen.
 * The caller holds the tree's lock.
 */
final class Drafting {
    private final Tree tree;

    Drafting(Tree tree) {
        this.tree = tree;
    }

    /** Refuses to open a file for writing, unless the rules allow it. */
    void checkOpening(Inode inode, Node node) throws IOException {
        tree.rules.checkWritable(inode, node.path());
        // The close of a draft in its grace is on record. Any other may have been sealed by a record that is lost.
        if (!tree.past.exists() && inode.protection().sealsAt() == Protection.NEVER && inode.size() > 0) {
            tree.checkNoLoss(node, "write");
        }
    }

    void opened(Inode inode, OpenInode open) throws IOException {
        if (!tree.past.exists()) {
            if (inode.protection().sealsAt() != Protection.NEVER) {
                open.advance(DraftState::afterWrite);
            }
            begin(inode, open);
        }
    }

    /** Before a change of content. A file can seal or lock while it is open, so the rules are asked again. */
    void changing(Node node, OpenInode open) throws IOException {
        if (!tree.past.isBeingWritten(node.inode())) {
            Inode inode = tree.inode(node);
            tree.rules.checkWritable(inode, node.path());
            synchronized (tree) {
                tree.sweeps.checkNotBeingLocked(node, "write");
            }
            if (inode.size() > 0) {
                tree.checkNoLoss(node, "write");
            }
            begin(inode, open);
        }
    }

    /** Whether a draft in this state is to be sealed. With versions, it can be written again, so even an empty one is. */
    boolean seals(DraftState state) {
        return state == DraftState.WRITTEN || (state == DraftState.UNTOUCHED && tree.past.exists());
    }

    private void begin(Inode inode, OpenInode open) throws IOException {
        synchronized (tree) {
            if (tree.past.isBeingWritten(inode.number())) {
                return;
            }
            Protection draft = Protection.draft(inode.protection().exempt());
            if (tree.past.exists() || inode.protection().sealsAt() != Protection.NEVER) {
                Change change = new Change();
                tree.history.drafting(inode, change);
                tree.protect(inode, draft);
                tree.index.apply(change.put(inode.key(), inode.encode()));
            }
            open.begin(tree.clock.elapsed());
            tree.past.setBeingWritten(inode.number(), true);
        }
    }
}
