package dev.varve.namespace.tree;

import dev.varve.VarveException.Reason;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A look at a folder that is about to be deleted, taken before the tree's lock. Finding the first entry can take long,
 * since the index must step over all that were deleted recently.
 *
 * @param name null if the folder was empty
 */
public record FirstEntry(long folder, @Nullable Name name) {
    /** For what is not a folder. */
    public static final FirstEntry NONE = new FirstEntry(0, null);

    /** For whatever is at a path, which need not be a folder. */
    public static FirstEntry at(Tree tree, VolumePath path) throws IOException {
        Node node = tree.find(path);
        return node == null || node.type() != FileType.FOLDER ? NONE : of(tree, node);
    }

    private static FirstEntry of(Tree tree, Node folder) throws IOException {
        List<Entry> first = tree.entries(folder.inode(), null, 1);
        return new FirstEntry(
                folder.inode(), first.isEmpty() ? null : first.get(0).name());
    }

    /** Refuses a folder that has entries. It looks again only if the earlier look no longer holds. */
    public void checkEmpty(Tree tree, @Nullable Node node) throws IOException {
        if (node == null || node.type() != FileType.FOLDER) {
            return;
        }
        boolean holds = node.inode() == folder
                && (name == null
                        ? tree.totals.beneath(folder).entries() == 0
                        : Entry.find(tree.index, folder, name) != null);
        if ((holds ? this : of(tree, node)).name != null) {
            throw node.path().failure(Reason.NOT_EMPTY, "the folder is not empty");
        }
    }
}
