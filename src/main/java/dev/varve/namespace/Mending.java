package dev.varve.namespace;

import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Table;
import dev.varve.storage.Action;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Puts the name space in order when a volume is made, after a crash, and after journal records were lost. */
public final class Mending {
    private final Tree tree;

    Mending(Tree tree) {
        this.tree = tree;
    }

    /** Makes the root folder if there is none. */
    public void ensureRoot() throws IOException {
        synchronized (tree) {
            if (tree.findInode(Inode.ROOT) == null) {
                Inode root = folder(tree, Inode.ROOT, 0755, Caller.self());
                Change change = new Change()
                        .add(Counter.LAST_INODE, tree.index.count(Counter.LAST_INODE) == 0 ? Inode.ROOT : 0);
                tree.save(root, change);
                tree.index.apply(change);
            }
        }
    }

    /** Removes the files that were deleted while open, or created and never closed or synced, when a process died. */
    public void removeUnfinished() throws IOException {
        synchronized (tree) {
            tree.index.forEach(Table.UNFINISHED.prefix(), row -> {
                Change change = new Change().delete(row.key());
                Inode inode = tree.findInode(row.number());
                // If the record that finished it was lost, a later one may show that it has content after all.
                if (inode != null && (inode.links == 0 || (inode.object == 0 && inode.links == 1))) {
                    if (inode.links == 0 || isNamed(row.value(), inode, change)) {
                        tree.destroy(inode, change);
                    }
                }
                tree.index.apply(change);
            });
        }
    }

    /** For a read-only volume: lets another machine's changes into the projection while nothing is looked up. */
    public void replaceRows(Action change) throws IOException {
        synchronized (tree) {
            try {
                change.run();
            } finally {
                tree.forgetFolders();
                tree.index.reload();
            }
            removeUnfinished();
        }
    }

    /** Makes the name space a tree again; returns how many entries it put in {@code /lost+found}. */
    public long reconnect(Caller caller) throws IOException {
        synchronized (tree) {
            try {
                return new Reconnection(tree, caller).run();
            } finally {
                tree.forgetFolders();
            }
        }
    }

    private boolean isNamed(byte[] entryKey, Inode inode, Change change) throws IOException {
        byte[] value = Table.ENTRY.holds(entryKey) ? tree.index.get(entryKey) : null;
        boolean named = value != null
                && Arrays.equals(value, Entry.value(ByteBuffer.wrap(entryKey).getLong(1), inode));
        if (named) {
            change.delete(entryKey);
        }
        return named;
    }

    static Inode folder(Tree tree, long number, int permissions, Caller owner) {
        Inode folder = new Inode(number, FileType.FOLDER);
        folder.permissions = permissions;
        folder.uid = owner.uid();
        folder.gid = owner.gid();
        folder.links = 2;
        folder.accessed = tree.clock.now();
        folder.modified = folder.accessed;
        return folder;
    }
}
