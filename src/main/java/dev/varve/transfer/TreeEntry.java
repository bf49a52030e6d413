package dev.varve.transfer;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An entry that is being imported or exported.
 *
 * @param name null for the top of the tree
 * @param size the most that a file's content will give, or {@link #UNKNOWN}; 0 for other entries
 * @param identity null unless the entry has several names
 */
public record TreeEntry(
        @Nullable Name name,
        Metadata metadata,
        long size,
        @Nullable Identity identity) {
    /** The size of a stream. Its metadata says nothing about its content. */
    public static final long UNKNOWN = -1;

    /** What the names of one file have in common. Size and time tell it from a later file with the same inode. */
    public record Identity(long device, long inode, long links, long size, Instant modified) {}

    boolean isFile() {
        return metadata.type() == FileType.FILE;
    }
}
