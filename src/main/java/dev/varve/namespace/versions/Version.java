package dev.varve.namespace.versions;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One state that a path has had.
 *
 * @param number its place among the path's versions that are still kept, from 1 for the oldest
 * @param node the entry as it was then
 * @param fingerprint of a file's content; null for other entries, and if its record is lost
 * @param until null for the present one
 */
public record Version(
        long number,
        Node node,
        Inode inode,
        @Nullable Fingerprint fingerprint,
        Instant from,
        @Nullable Instant until) {}
