package dev.varve.fuse;

import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Inode;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Puts a small file into the kernel's cache while it is being opened. That saves the request that would read it, and
 * the one for its attributes that follows any read.
 *
 * <p>It does so only for a file's sole handle, and later ones wait. Otherwise a writer could be overtaken by old
 * content, and this thread could block on a page that a reader has locked, where not even SIGKILL would end it. The
 * kernel must also know the file's size, or it could keep the end of a longer, former content.
 */
final class Preloader {
    /** About as much as the kernel would read ahead. */
    private static final int MAX_SIZE = 64 << 10;

    private final Replies replies;
    private final Nodes nodes;
    private final boolean enabled;
    private final Map<Long, CompletableFuture<Boolean>> running = new ConcurrentHashMap<>();

    Preloader(Replies replies, Nodes nodes, boolean enabled) {
        this.nodes = nodes;
        this.replies = replies;
        this.enabled = enabled;
    }

    /** For a file that has just been opened for reading. Returns whether the kernel now has all of it. */
    boolean preload(Request request, OpenFile file, Inode inode) {
        long size = inode.size();
        if (!enabled || size == 0 || size > MAX_SIZE || !nodes.kernelKnowsSize(inode)) {
            return false;
        }
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        if (running.putIfAbsent(request.subject(), done) != null) {
            return false;
        }
        try {
            return file.isOnlyHandle()
                    && file.transfer(0, size + 1, new NativeBytes(Replies.content(request))) == size
                    && replies.store(request, (int) size) == 0;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            // A read will meet the same failure, and report it.
            return false;
        } finally {
            running.remove(request.subject());
            done.complete(true);
        }
    }

    /** For every handle, after it has been opened and before it is used. */
    void await(Request request) {
        CompletableFuture<Boolean> other = running.get(request.subject());
        if (other != null) {
            other.join();
        }
    }
}
