package dev.varve.fuse;

import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * Keeps a file that a rename replaces open for a moment. The kernel looks a name up and opens it in two requests, and
 * if the rename falls between them the caller must get the old file, not an error.
 */
final class ReplacedFiles implements AutoCloseable {
    private static final long LINGER_MILLIS = 1000;

    private final Namespace namespace;
    private final Nodes nodes;
    private final Executor later =
            CompletableFuture.delayedExecutor(LINGER_MILLIS, TimeUnit.MILLISECONDS, Runnable::run);
    private final Set<OpenFile> kept = new HashSet<>();

    ReplacedFiles(Namespace namespace, Nodes nodes) {
        this.namespace = namespace;
        this.nodes = nodes;
    }

    /** For a path that is about to be renamed onto. */
    void keep(VolumePath path) throws IOException {
        Node node = namespace.find(path);
        if (node != null && node.type() == FileType.FILE) {
            OpenFile file = namespace.files().open(node, false);
            nodes.pin(node);
            synchronized (this) {
                kept.add(file);
            }
            later.execute(() -> release(file));
        }
    }

    @Override
    public synchronized void close() {
        List.copyOf(kept).forEach(this::release);
    }

    private synchronized void release(OpenFile file) {
        if (kept.remove(file)) {
            nodes.unpin(file.node());
            // If this fails, the next opening of the volume removes what is left of the file.
            Errors.status(file::close);
        }
    }
}
