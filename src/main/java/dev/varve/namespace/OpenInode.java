package dev.varve.namespace;

import dev.varve.dedup.ObjectTable;
import dev.varve.dedup.StoredObject;
import dev.varve.index.Change;
import java.io.IOException;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * What the handles of one file share: its draft, while it has one. This object's monitor guards the draft, and is
 * taken before the tree's; the counts are guarded by the tree's.
 */
final class OpenInode {
    final long number;

    int handles;
    int writers;
    /** The writers whose descriptor has been closed at least once since they last wrote: their release is near. */
    int closingWriters;
    /** Whether its last name is gone, so that its last handle takes the inode along. */
    boolean deleted;
    /** Created, and neither closed nor synced since: a crash removes it. */
    boolean unborn;
    /** Whether it was on its way to being sealed when it was opened, or has been written since. */
    volatile boolean written;
    /** Whether a write has failed since it was opened or last emptied. */
    volatile boolean failed;

    /** Changes whenever the stored content does, so that handles renew their readers. */
    final AtomicInteger version = new AtomicInteger();

    volatile @Nullable Draft draft;
    /** Whether the draft has changes that the inode lacks. */
    private volatile boolean ahead;

    private volatile @Nullable Instant writeTime;

    OpenInode(long number) {
        this.number = number;
    }

    void changed(Instant now) {
        ahead = true;
        writeTime = now;
    }

    boolean isAhead() {
        return ahead;
    }

    /** An explicit time overrides that of the writes before it. */
    void forgetWriteTime() {
        writeTime = null;
    }

    /** Shows the draft's size and time in a copy of the inode. */
    void showIn(Inode inode) {
        Draft current = draft;
        if (current != null && ahead) {
            inode.size = current.size();
            inode.zeroBytes = 0;
            inode.modified = Objects.requireNonNullElse(writeTime, inode.modified);
        }
    }

    /** Gives the inode the draft's stored content. The caller holds both monitors, and saves the inode. */
    void publish(Tree tree, Inode inode, StoredObject content, Change change) throws IOException {
        StoredObject old = tree.store.objects().find(inode.object);
        if (old != null && old.number() != content.number()) {
            ObjectTable.dropIfProvisional(old, change);
        }
        tree.setContent(inode, content, change);
        inode.modified = Objects.requireNonNullElse(writeTime, inode.modified);
        writeTime = null;
        ahead = false;
        version.incrementAndGet();
    }

    /** Drops the changes that were never stored. */
    void abandon() {
        writeTime = null;
        ahead = false;
    }
}
