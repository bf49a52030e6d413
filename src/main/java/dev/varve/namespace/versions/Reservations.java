package dev.varve.namespace.versions;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.index.NumberSet;
import dev.varve.namespace.tree.Tree;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * What must not leave the history just now. Expiry and purging decide without the tree's lock, so just before each
 * removal they ask here whether a reader, a retention or a hold has come to need the row since.
 */
public final class Reservations {
    private final Tree tree;

    /** The moments that restores and exports are reading. */
    @GuardedBy("tree")
    private final Queue<Long> moments = new PriorityQueue<>();

    /** The inodes that locking has passed, since the last time that nothing was being locked or removed. */
    @GuardedBy("tree")
    private NumberSet locked = new NumberSet();

    @GuardedBy("tree")
    private int running;

    /** Ends what was begun here. */
    public interface Lease extends AutoCloseable {
        @Override
        void close();
    }

    public Reservations(Tree tree) {
        this.tree = tree;
    }

    /** Keeps what stood at a moment from expiring. */
    public Lease keep(long moment) {
        synchronized (tree) {
            moments.add(moment);
        }
        return () -> {
            synchronized (tree) {
                moments.remove(moment);
            }
        };
    }

    /** For a run of locking, expiry or purging. */
    Lease run() {
        synchronized (tree) {
            running++;
        }
        return () -> {
            synchronized (tree) {
                locked = --running == 0 ? new NumberSet() : locked;
            }
        };
    }

    void noteLocking(long inode) {
        synchronized (tree) {
            locked.add(inode);
        }
    }

    boolean isBeingLocked(long inode) {
        synchronized (tree) {
            return locked.contains(inode);
        }
    }

    /** Whether a reader may need something that ended at this moment. */
    boolean isBeingRead(long until) {
        synchronized (tree) {
            return !moments.isEmpty() && moments.element() < until;
        }
    }
}
