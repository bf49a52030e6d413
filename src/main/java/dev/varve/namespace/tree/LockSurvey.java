package dev.varve.namespace.tree;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.rules.LockBound;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Makes the {@link FolderBounds} of a folder and its subfolders exact. It enters only the folders in which something
 * may be locked, and takes the tree's lock only for a moment at the start and the end of each.
 */
public final class LockSurvey {
    private final Tree tree;
    private final Deque<Level> levels = new ArrayDeque<>();

    /** Hears of an entry that is locked, and may throw to end the survey. The entry may have moved meanwhile. */
    public interface Listener {
        void locked(Node node) throws IOException;
    }

    private static final class Level {
        final FolderBounds.Watch watch;
        LockBound found = LockBound.NEVER;

        Level(FolderBounds.Watch watch) {
            this.watch = watch;
        }
    }

    private LockSurvey(Tree tree) {
        this.tree = tree;
    }

    public static void run(Tree tree, Node top, Listener listener) throws IOException {
        new LockSurvey(tree).walk(top, listener);
    }

    private void walk(Node top, Listener listener) throws IOException {
        try {
            Walk walk = new Walk(tree, top);
            for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
                if (step.leaving()) {
                    leave();
                    continue;
                }
                examine(step.node(), listener);
                if (step.node().type() == FileType.FOLDER && !enter(step.node())) {
                    walk.skipFolder();
                }
            }
        } finally {
            synchronized (tree) {
                for (Level level : levels) {
                    tree.bounds.cancel(level.watch);
                }
            }
        }
    }

    private void examine(Node node, Listener listener) throws IOException {
        Inode inode = tree.findInode(node.inode());
        // An inode that is missing has been deleted meanwhile, or else it is lost and may have been locked.
        LockBound bound =
                inode != null ? tree.rules.bound(inode) : tree.isInPlace(node) ? LockBound.ALWAYS : LockBound.NEVER;
        add(bound);
        if (!bound.equals(LockBound.NEVER) && tree.rules.mayBeLocked(bound)) {
            listener.locked(node);
        }
    }

    /** Returns false if the folder's bound will do as it is. */
    private boolean enter(Node folder) {
        synchronized (tree) {
            LockBound known = tree.bounds.beneath(folder.inode());
            if (!tree.rules.mayBeLocked(known)) {
                add(known);
                return false;
            }
            levels.push(new Level(tree.bounds.watch(folder.inode())));
            return true;
        }
    }

    private void leave() {
        Level level = levels.pop();
        synchronized (tree) {
            add(tree.bounds.finish(level.watch, level.found));
        }
    }

    private void add(LockBound bound) {
        Level level = levels.peek();
        if (level != null) {
            level.found = level.found.union(bound);
        }
    }
}
