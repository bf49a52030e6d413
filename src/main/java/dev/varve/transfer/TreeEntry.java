package dev.varve.transfer;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import dev.varve.transfer.stamp.Parent;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An entry that is being imported or exported.
 *
 * @param name null for the top of the tree
 * @param size the most that a file's content will give, or {@link #UNKNOWN}; 0 for other entries
 * @param identity null unless the entry has several names
 * @param origin null unless it is a regular file of the host
 */
public record TreeEntry(
        @Nullable Name name,
        Metadata metadata,
        long size,
        @Nullable Identity identity,
        @Nullable Origin origin) {
    /** The size of a stream, and of a file that is being decompressed. */
    public static final long UNKNOWN = -1;

    /** What the names of one file have in common. Size and time tell it from a later file with the same inode. */
    public record Identity(long device, long inode, long links, long size, Instant modified) {}

    /**
     * What is known of a host file before it is read.
     *
     * @param stamp from a {@link Stamper}
     * @param ticket if the sink has found the file unchanged, its answer; the entry then comes without content and
     *     extended attributes
     */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    public record Origin(byte[] stamp, long ticket) {}

    public TreeEntry(@Nullable Name name, Metadata metadata, long size, @Nullable Identity identity) {
        this(name, metadata, size, identity, null);
    }

    /** Whether it is a stream, whose metadata is made up. */
    public boolean isStream() {
        return size == UNKNOWN && origin == null;
    }

    boolean isUnchanged() {
        return origin != null && origin.ticket != Parent.NO_TICKET;
    }

    boolean isFile() {
        return metadata.type() == FileType.FILE;
    }
}
