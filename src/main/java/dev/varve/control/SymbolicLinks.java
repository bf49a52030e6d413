package dev.varve.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/** Resolves a path as the kernel would, with the volume's root as the root. No link leads out of the volume. */
final class SymbolicLinks {
    /** As in Linux. */
    private static final int MAX_LINKS = 40;

    private SymbolicLinks() {}

    /** The same place without links, "." or "..". Its last name need not exist, but the folders above it must. */
    static VolumePath resolve(Namespace namespace, byte[] path, boolean followLast) throws IOException {
        Deque<String> left = new ArrayDeque<>();
        prepend(path, left);
        VolumePath folder = VolumePath.ROOT;
        for (int links = 0; !left.isEmpty(); ) {
            String name = left.pop();
            if (name.equals(".") || name.equals("..")) {
                folder = name.equals(".") ? folder : folder.parent();
                continue;
            }
            VolumePath next = folder.child(Name.of(name.getBytes(ISO_8859_1)));
            next.checkLimits();
            Node node = left.isEmpty() ? namespace.find(next) : namespace.lookup(next);
            if (node != null && node.type() == FileType.SYMLINK && (followLast || !left.isEmpty())) {
                if (++links > MAX_LINKS) {
                    throw next.failure(Reason.INVALID, "too many levels of symbolic links");
                }
                byte[] target = namespace.stat(node).target();
                prepend(target, left);
                folder = target[0] == '/' ? VolumePath.ROOT : folder;
            } else {
                if (node != null && !left.isEmpty()) {
                    Tree.checkKind(node, true);
                }
                folder = next;
            }
        }
        return folder;
    }

    private static void prepend(byte[] path, Deque<String> names) {
        String[] parts = new String(path, ISO_8859_1).split("/", -1);
        for (int i = parts.length - 1; i >= 0; i--) {
            if (!parts[i].isEmpty()) {
                names.push(parts[i]);
            }
        }
    }
}
