package dev.varve.transfer;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.VolumePath;

/**
 * An entry in which two trees differ.
 *
 * @param path from the top of either tree
 * @param type and {@code size} are those in the second tree, or in the first for a removed entry
 */
public record Difference(Kind kind, VolumePath path, FileType type, long size) {
    public enum Kind {
        ADDED,
        REMOVED,
        /** Another content, link target or device. */
        CHANGED,
        /** Only the mode, owner, modification time or extended attributes differ. */
        METADATA,
        /** The sizes are equal, but the fingerprints cannot be compared. */
        UNKNOWN
    }
}
