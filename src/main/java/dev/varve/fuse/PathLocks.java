package dev.varve.fuse;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.namespace.path.VolumePath;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps the path of a folder valid while a call changes a name in it. The kernel locks the folder itself, but lets a
 * rename move any folder above it. Calls wait only for earlier ones that they conflict with. Thread-safe.
 */
final class PathLocks {
    @GuardedBy("this")
    private final List<Lock> queue = new ArrayList<>();

    /** The paths that one call uses; a call with only one gives it twice. */
    final class Lock implements AutoCloseable {
        final VolumePath path;
        final VolumePath other;
        private final boolean moves;

        private Lock(VolumePath path, VolumePath other, boolean moves) {
            this.path = path;
            this.other = other;
            this.moves = moves;
        }

        @Override
        public void close() {
            release(this);
        }

        private boolean disturbs(Lock call) {
            return moves && (call.path.startsWith(path) || call.other.startsWith(path));
        }
    }

    /** Takes two paths, and whether the call moves what is at the first. They may be out of date once it returns. */
    synchronized Lock take(VolumePath path, VolumePath other, boolean moves) throws InterruptedIOException {
        Lock lock = new Lock(path, other, moves);
        queue.add(lock);
        try {
            while (mustWait(lock)) {
                wait();
            }
            return lock;
        } catch (InterruptedException e) {
            release(lock);
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for a rename");
        }
    }

    @GuardedBy("this")
    private boolean mustWait(Lock lock) {
        for (Lock earlier : queue.subList(0, queue.indexOf(lock))) {
            if (earlier.disturbs(lock) || lock.disturbs(earlier)) {
                return true;
            }
        }
        return false;
    }

    private synchronized void release(Lock lock) {
        queue.remove(lock);
        notifyAll();
    }
}
