package dev.varve.namespace.tree;

import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Action;
import java.io.IOException;

/** Puts the name space in order when a volume is made, after a crash, and after journal records were lost. */
public final class TreeRepair {
    private final Tree tree;

    public TreeRepair(Tree tree) {
        this.tree = tree;
    }

    /** Makes the root folder if there is none. */
    public void ensureRoot() throws IOException {
        synchronized (tree) {
            if (tree.findInode(Inode.ROOT) == null) {
                Inode root = new Inode(Inode.ROOT, FileType.FOLDER, 0755, Caller.self(), tree.clock.now());
                long numbered = tree.index.count(Counter.LAST_INODE) == 0 ? Inode.ROOT : 0;
                tree.apply(root, new Change().add(Counter.LAST_INODE, numbered));
            }
        }
    }

    /** Removes the files that were deleted while open, or created and never closed or synced, when a process died. */
    public void removeUnfinished() throws IOException {
        tree.index.forEach(Table.UNFINISHED.prefix(), row -> {
            synchronized (tree) {
                Change change = new Change().delete(row.key());
                Inode inode = tree.findInode(row.number());
                if (inode != null && (inode.links() == 0 || unnameIfEmpty(row.value(), inode, change))) {
                    tree.destroy(inode, change);
                }
                tree.index.apply(change);
            }
        });
    }

    /** For a read-only volume: lets another machine's changes into the projection while nothing is looked up. */
    public void replaceRows(Action change) throws IOException {
        synchronized (tree) {
            try {
                change.run();
            } finally {
                tree.index.reload();
                tree.forgetFolders();
            }
            removeUnfinished();
        }
    }

    /** Makes the name space a tree again; returns how many entries it put in {@code /lost+found}. {@code poll} runs often, and may throw to end it; a check then still finds the names in need of repair. */
    public long reconnect(Caller caller, Action poll) throws IOException {
        return new Reconnection(tree, caller, poll).run();
    }

    /** Deletes the name that a file was created with, if it still has only that and no content. */
    private boolean unnameIfEmpty(byte[] entryKey, Inode inode, Change change) throws IOException {
        // If the record that finished it was lost, a later one may show that it has content after all.
        boolean empty = inode.object() == 0 && inode.links() == 1;
        byte[] value = empty && Table.ENTRY.holds(entryKey) ? tree.index.get(entryKey) : null;
        boolean named = value != null && Entry.decode(new Row(entryKey, value)).inode() == inode.number();
        if (named) {
            change.delete(entryKey);
        }
        return named;
    }
}
