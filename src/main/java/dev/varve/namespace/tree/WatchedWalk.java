package dev.varve.namespace.tree;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Counter;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Walk} that knows which entries it missed because they moved from where it had yet to look to where it had
 * looked already.
 */
public final class WatchedWalk implements AutoCloseable {
    /** The most moved entries that are remembered at once. */
    static final int LIMIT = 1000;

    private final Tree tree;
    private final Node top;
    private final Walk walk;
    /** Newer entries were not there when the walk began, so they do not count as missed. */
    private final long lastInode;
    /** The new paths of the entries that moved before the walk met them, by inode number. */
    @GuardedBy("this")
    private final Map<Long, VolumePath> moved = new LinkedHashMap<>();

    @GuardedBy("this")
    private boolean overflowed;

    public WatchedWalk(Tree tree, Node top) {
        this.tree = tree;
        this.top = top;
        this.walk = new Walk(tree, top);
        synchronized (this.tree) {
            this.lastInode = tree.index.count(Counter.LAST_INODE);
            this.tree.watchers.add(this);
        }
    }

    /** The next step, or null at the end. */
    public synchronized Walk.@Nullable Step next() throws IOException {
        Walk.Step step = walk.next();
        if (step != null) {
            moved.remove(step.node().inode());
        }
        return step;
    }

    /** At the end: a failure for each entry that was missed and still exists. */
    public synchronized List<VarveException> missed() throws IOException {
        List<VarveException> missed = new ArrayList<>();
        for (Map.Entry<Long, VolumePath> entry : moved.entrySet()) {
            Inode inode = tree.findInode(entry.getKey());
            if (inode != null && inode.links() > 0) {
                missed.add(entry.getValue().failure(Reason.BUSY, "moved here meanwhile, and was left out; try again"));
            }
        }
        if (overflowed) {
            String what = "over " + LIMIT + " entries moved meanwhile, so more may have been left out; try again";
            missed.add(top.path().failure(Reason.BUSY, what));
        }
        return missed;
    }

    @Override
    public void close() {
        synchronized (tree) {
            tree.watchers.remove(this);
        }
    }

    /** Hears of a rename or a link before it is applied.  */
    synchronized void moving(Node node, VolumePath to) throws IOException {
        if (top.isPast() || node.inode() > lastInode || !walk.isUnderWay() || !tree.isInPlace(node)) {
            return;
        }
        boolean unmet = moved.remove(node.inode()) != null || walk.side(node.path()) == Walk.Side.AHEAD;
        if (unmet && walk.side(to) != Walk.Side.OUTSIDE) {
            if (moved.size() < LIMIT) {
                moved.put(node.inode(), to);
            } else {
                overflowed = true;
            }
        }
    }
}
