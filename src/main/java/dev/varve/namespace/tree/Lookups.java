package dev.varve.namespace.tree;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Index;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.history.Past;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The half of the {@link Tree} that only reads: it finds entries and inodes, as they are or as they were at a moment. */
abstract sealed class Lookups permits Tree {
    private static final int PAGE = 256;

    public final Index index;
    public final Past past;

    @GuardedBy("this")
    final FolderPaths folders;

    Lookups(Index index) {
        this.index = index;
        this.past = new Past(index);
        this.folders = new FolderPaths(index);
    }

    public synchronized @Nullable Node find(VolumePath path) throws IOException {
        if (path.isRoot()) {
            return new Node(path, Inode.ROOT, FileType.FOLDER);
        }
        long folder = folders.find(path.parent());
        Entry entry = folder == 0 ? null : Entry.find(index, folder, path.name());
        return entry == null ? null : new Node(path, entry.inode(), entry.type());
    }

    /** The entry of a name in a folder, wherever the folder is now; null if there is none. */
    public @Nullable Node find(Node folder, Name name) throws IOException {
        Entry entry = folder.isPast()
                ? past.find(folder.inode(), name, folder.moment())
                : Entry.find(index, folder.inode(), name);
        return entry == null ? null : folder.child(entry);
    }

    /** The entry that had a path at a moment, or null if there was none. */
    public @Nullable Node find(VolumePath path, long moment) throws IOException {
        Node node = new Node(VolumePath.ROOT, Inode.ROOT, FileType.FOLDER, moment);
        for (Name name : path.names()) {
            node = node == null || node.type() != FileType.FOLDER ? null : find(node, name);
        }
        return node;
    }

    public synchronized Node lookup(VolumePath path) throws IOException {
        Node node = find(path);
        if (node == null) {
            throw notFound(path);
        }
        return node;
    }

    /** Whether an entry still has the path by which it was reached. */
    public synchronized boolean isInPlace(Node node) throws IOException {
        try {
            return node.equals(find(node.path()));
        } catch (VarveException e) {
            if (e.reason() != Reason.NOT_A_FOLDER) {
                throw e;
            }
            return false;
        }
    }

    /** The folder that holds, or is to hold, a path. */
    public synchronized Inode parent(VolumePath path) throws IOException {
        long number = folders.find(path.parent());
        if (number == 0) {
            throw notFound(path.parent());
        }
        return inode(new Node(path.parent(), number, FileType.FOLDER));
    }

    public List<Entry> entries(long folder, @Nullable Name after, int limit) throws IOException {
        List<Entry> entries = new ArrayList<>();
        for (Row row : index.scan(Table.ENTRY.key(folder), after == null ? null : Entry.key(folder, after), limit)) {
            entries.add(Entry.decode(row));
        }
        return entries;
    }

    /** Some of a folder's entries after a name, in order: at most {@code limit}, and none only at the end. */
    public List<Entry> entries(Node folder, @Nullable Name after, int limit) throws IOException {
        return folder.isPast()
                ? past.entries(folder.inode(), after, limit, folder.moment())
                : entries(folder.inode(), after, limit);
    }

    public Cursor<Entry> entries(Node folder) {
        return new Cursor<>(last -> entries(folder, last == null ? null : last.name(), PAGE));
    }

    public Cursor<Entry> entries(long folder) {
        return new Cursor<>(last -> entries(folder, last == null ? null : last.name(), PAGE));
    }

    /** The stored inode, which an open draft may be ahead of. */
    public Inode inode(Node node) throws IOException {
        if (!node.isPast()) {
            return presentInode(node);
        }
        Inode inode = past.inode(node.inode(), node.moment());
        inode = inode == null && node.type() == FileType.FOLDER ? past.standIn(node.inode(), node.moment()) : inode;
        if (inode == null) {
            throw node.path().failure(Reason.NOT_FOUND, "this version has expired or was purged");
        }
        return inode;
    }

    private synchronized Inode presentInode(Node node) throws IOException {
        Inode inode = findInode(node.inode());
        if (inode != null) {
            return inode;
        }
        Node named = find(node.path());
        throw named != null && named.inode() == node.inode()
                ? node.path().failure(Reason.DAMAGED, "its inode is lost; run `varve check`")
                : notFound(node.path());
    }

    public @Nullable Inode findInode(long number) throws IOException {
        byte[] value = index.get(Table.INODE.key(number));
        return value == null ? null : Inode.decode(number, value);
    }

    private static VarveException notFound(VolumePath path) {
        return path.failure(Reason.NOT_FOUND, "no such file or folder");
    }
}
