package dev.varve.namespace.tree;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Steps depth-first through an entry and all beneath it, in order of names, holding one page of each open folder. It
 * takes no lock between steps, so it sees concurrent changes or not, but never fails because of them. An entry
 * that moves meanwhile may be missed; a {@link WatchedWalk} tells.
 */
public final class Walk {

    private final Tree tree;
    private final Deque<Level> levels = new ArrayDeque<>();
    private @Nullable Node start;

    /** A folder comes twice: before its entries, and with {@code leaving} after them. */
    public record Step(Node node, boolean leaving) {}

    private record Level(Node folder, Cursor<Entry> entries) {}

    public Walk(Tree tree, Node start) {
        this.tree = tree;
        this.start = start;
    }

    /** Resumes a walk of a folder as if it had just reached a path, which is the folder's own or lies beneath it. */
    public static Walk after(Tree tree, Node folder, VolumePath after) throws IOException {
        Walk walk = new Walk(tree, folder);
        walk.start = null;
        List<Name> names = after.names();
        Node node = folder;
        for (int depth = folder.path().names().size(); node != null && node.type() == FileType.FOLDER; depth++) {
            Node above = node;
            Name passed = depth < names.size() ? names.get(depth) : null;
            walk.enter(above, new Cursor<>(last -> tree.entries(above, last == null ? passed : last.name(), 256)));
            node = passed == null ? null : tree.find(above, passed);
        }
        return walk;
    }

    /** Where a path lies, seen from the walk's last step. */
    enum Side {
        PASSED,
        AHEAD,
        OUTSIDE
    }

    boolean isUnderWay() {
        return !levels.isEmpty();
    }

    /** Goes by the folders' numbers, since they may have been renamed. */
    Side side(VolumePath path) throws IOException {
        for (VolumePath part = path; !part.isRoot(); part = part.parent()) {
            long folder = tree.lookup(part.parent()).inode();
            for (Level level : levels) {
                if (level.folder.inode() == folder) {
                    Entry last = level.entries.last();
                    return last == null || part.name().compareTo(last.name()) > 0 ? Side.AHEAD : Side.PASSED;
                }
            }
        }
        return Side.OUTSIDE;
    }

    /** Leaves out the entries of the folder that was just reached, and its second step. */
    public void skipFolder() {
        levels.pop();
    }

    /** The next step, or null at the end. */
    public @Nullable Step next() throws IOException {
        Node node = start;
        start = null;
        if (node == null) {
            Level level = levels.peek();
            if (level == null) {
                return null;
            }
            Entry entry = level.entries.next();
            if (entry == null) {
                return new Step(levels.pop().folder, true);
            }
            node = level.folder.child(entry);
        }
        if (node.type() == FileType.FOLDER) {
            enter(node, tree.entries(node));
        }
        return new Step(node, false);
    }

    private void enter(Node folder, Cursor<Entry> entries) throws VarveException {
        for (Level above : levels) {
            if (above.folder.inode() == folder.inode()) {
                throw folder.path().failure(Reason.DAMAGED, "the folder contains itself; run `varve check`");
            }
        }
        levels.push(new Level(folder, entries));
    }
}
