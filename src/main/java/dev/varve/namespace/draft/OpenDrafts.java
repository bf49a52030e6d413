package dev.varve.namespace.draft;

import static java.util.Objects.requireNonNull;

import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Cursor;
import java.io.IOException;

/** Stores the drafts of files that their writers keep open. */
public final class OpenDrafts {
    private final Tree tree;
    private final OpenFiles files;

    public OpenDrafts(Tree tree, OpenFiles files) {
        this.tree = tree;
        this.files = files;
    }

    /** Stores every open draft as it stands; they stay drafts. For a volume that closes with files still open. */
    public void storeAll() throws IOException {
        forEach(open -> {
            if (open.isAhead()) {
                files.snapshot(open);
            }
        });
    }

    /** Seals the drafts that have not been written for as long as the policy says, if it says so. */
    public void sealIdle() throws IOException {
        long span = tree.rules.policy().sealIdle().millis();
        if (span > 0) {
            forEach(open -> {
                // The first look spares waiting for a draft that is busy.
                if (isIdle(open, span)) {
                    synchronized (open) {
                        if (isIdle(open, span)) {
                            files.sealWhileOpen(open);
                        }
                    }
                }
            });
        }
    }

    private boolean isIdle(OpenInode open, long span) throws IOException {
        boolean idle = tree.past.isBeingWritten(open.number)
                && files.drafting.seals(requireNonNull(open.state.get()))
                && tree.clock.elapsed() - open.activeAt >= span;
        Inode inode = idle ? tree.findInode(open.number) : null;
        // A file without a name is some program's scratch space.
        return inode != null && inode.links() > 0;
    }

    /** A failure with one file does not keep the others from their turn. */
    private void forEach(Cursor.Visitor<OpenInode> visitor) throws IOException {
        IOException failure = null;
        for (OpenInode open : files.all()) {
            try {
                visitor.visit(open);
            } catch (IOException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }
}
