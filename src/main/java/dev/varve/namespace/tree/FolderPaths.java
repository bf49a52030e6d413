package dev.varve.namespace.tree;

import dev.varve.VarveException.Reason;
import dev.varve.index.Index;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/** Resolves the paths of folders, and remembers recent ones. Not thread-safe. */
final class FolderPaths {
    private static final int CACHED_FOLDERS = 1024;

    private final Index index;
    private final Map<VolumePath, Long> folders = new HashMap<>();

    FolderPaths(Index index) {
        this.index = index;
    }

    /** A folder's number, or 0 if there is nothing at the path. */
    long find(VolumePath path) throws IOException {
        Long recent = folders.get(path);
        if (recent != null) {
            return recent;
        }
        Deque<VolumePath> unknown = new ArrayDeque<>();
        VolumePath known = path;
        while (!known.isRoot() && !folders.containsKey(known)) {
            unknown.push(known);
            known = known.parent();
        }
        long number = folders.getOrDefault(known, Inode.ROOT);
        for (VolumePath next : unknown) {
            Entry entry = Entry.find(index, number, next.name());
            if (entry == null) {
                return 0;
            }
            if (entry.type() != FileType.FOLDER) {
                throw next.failure(Reason.NOT_A_FOLDER, "not a folder");
            }
            number = entry.inode();
            if (folders.size() == CACHED_FOLDERS) {
                folders.clear();
            }
            folders.put(next, number);
        }
        return number;
    }

    /** For a path that is deleted, and so has nothing beneath it. */
    void forget(VolumePath path) {
        folders.remove(path);
    }

    /** For when a folder has moved. */
    void clear() {
        folders.clear();
    }
}
