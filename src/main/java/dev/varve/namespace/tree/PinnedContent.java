package dev.varve.namespace.tree;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import java.io.IOException;

/** A past entry with its content, which no collection takes until this is closed, even if the version expires. */
public record PinnedContent(Inode inode, StoredObject content, Runnable unpin) implements AutoCloseable {
    public static PinnedContent of(Tree tree, Node past) throws IOException {
        while (true) {
            long object = tree.inode(past).object();
            StoredObject content = tree.store.objects().find(object);
            Runnable unpin = content == null ? () -> {} : tree.store.roots().pin(content);
            boolean pinned = false;
            try {
                // The pin counts only if the version still had the object when it was made.
                Inode inode = tree.inode(past);
                if (inode.object() == object && content == null) {
                    throw past.path().failure(Reason.DAMAGED, "the record of its content is lost; run `varve check`");
                }
                pinned = inode.object() == object;
                if (pinned) {
                    return new PinnedContent(inode, requireNonNull(content), unpin);
                }
            } finally {
                if (!pinned) {
                    unpin.run();
                }
            }
        }
    }

    @Override
    public void close() {
        unpin.run();
    }
}
