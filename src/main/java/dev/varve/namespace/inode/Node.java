package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.namespace.path.VolumePath;

/** An inode, with the path by which it was reached. It stays valid across renames; the path is for messages. */
public record Node(VolumePath path, long inode, FileType type) {
    /** An entry of this folder. */
    public Node child(Entry entry) throws VarveException {
        return new Node(path.child(entry.name()), entry.inode(), entry.type());
    }
}
