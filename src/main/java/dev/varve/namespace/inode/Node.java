package dev.varve.namespace.inode;

import dev.varve.VarveException;
import dev.varve.namespace.path.VolumePath;

/**
 * An inode, with the path by which it was reached. It stays valid across renames; the path is for messages.
 *
 * @param moment {@link Moment#PRESENT}, or else the moment of the history at which it and all beneath it are seen. Such
 *     a node can be read like any other, but not changed.
 */
public record Node(VolumePath path, long inode, FileType type, long moment) {
    public Node(VolumePath path, long inode, FileType type) {
        this(path, inode, type, Moment.PRESENT);
    }

    /** An entry of this folder. */
    public Node child(Entry entry) throws VarveException {
        return new Node(path.child(entry.name()), entry.inode(), entry.type(), moment);
    }

    public boolean isPast() {
        return moment != Moment.PRESENT;
    }
}
