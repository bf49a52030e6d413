package dev.varve.namespace.draft;

import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Inode;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the handles of one file share: its draft, while it has one. A draft is not thread-safe, so it is used under
 * this object's monitor, except to read its size.
 */
final class OpenInode {
    final long number;
    final AtomicReference<DraftState> state = new AtomicReference<>(DraftState.UNTOUCHED);
    /** The writers whose descriptor has been closed at least once since they last wrote, so their release is near. */
    final Set<OpenFile> closing = ConcurrentHashMap.newKeySet();
    /** Changes whenever the stored content does, so that handles renew their readers. */
    final AtomicInteger version = new AtomicInteger();

    volatile @Nullable Draft draft;
    /** Whether the draft has changes that the inode lacks. */
    private volatile boolean ahead;

    /** When the draft last changed: for the modification time, unless one was set since, and for the change time. */
    private volatile @Nullable Instant writeTime;

    private volatile @Nullable Instant changeTime;

    /** When the draft began or last changed, on the volume's clock of elapsed time. */
    volatile long activeAt;

    /** Whether the inode's content is one that this draft gave it. No version and no other file can have that. */
    volatile boolean published;

    OpenInode(long number) {
        this.number = number;
    }

    void advance(UnaryOperator<DraftState> transition) {
        state.updateAndGet(transition);
    }

    void begin(long elapsed) {
        activeAt = elapsed;
        published = false;
    }

    void changed(Instant now, long elapsed) {
        activeAt = elapsed;
        writeTime = now;
        changeTime = now;
        ahead = true;
    }

    boolean isAhead() {
        return ahead;
    }

    /** An explicit time overrides that of the writes before it. */
    void forgetWriteTime() {
        writeTime = null;
    }

    /** Shows the draft's size and times in a copy of the inode. */
    void showIn(Inode inode) {
        Draft current = draft;
        if (current != null && ahead) {
            inode.showSize(current.size(), current.dataBytes());
            putTimes(inode);
        }
    }

    /** Notes that the inode has been given the draft's content, and gives it the times that it has shown. */
    void storedIn(Inode inode) {
        putTimes(inode);
        forgetChanges();
        published = true;
        version.incrementAndGet();
    }

    void forgetChanges() {
        writeTime = null;
        changeTime = null;
        ahead = false;
    }

    private void putTimes(Inode inode) {
        inode.set(AttributeChange.times(null, writeTime));
        Instant changed = changeTime;
        if (changed != null && changed.isAfter(inode.changed())) {
            inode.setChanged(changed);
        }
    }
}
