package dev.varve.control;

import dev.varve.namespace.Namespace;
import dev.varve.namespace.Versions;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.versions.Reservations;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Which state of a path a request means: that of a time, the version of a number, or with neither the present one.
 *
 * @param version from 1, or 0
 */
public record At(@Nullable Instant time, long version) {
    public static final At PRESENT = new At(null, 0);

    /** Why the answer may lack entries, or null if it is whole. */
    public record Caveat(@Nullable String text) {}

    Node lookup(Namespace namespace, VolumePath path) throws IOException {
        Versions versions = namespace.versions();
        return time != null
                ? versions.lookup(path, time)
                : version != 0 ? versions.lookup(path, version) : namespace.lookup(path);
    }

    /** Hands over the entry, whose tree does not expire meanwhile. */
    Caveat read(Namespace namespace, VolumePath path, Cursor.Visitor<Node> reader) throws IOException {
        Versions versions = namespace.versions();
        Node node = lookup(namespace, path);
        Reservations.Lease lease = versions.keep(node);
        try (lease) {
            reader.visit(node);
        }
        return new Caveat(
                node.isPast() && node.type() == FileType.FOLDER
                        ? versions.caveat(Moment.toInstant(node.moment()))
                        : null);
    }
}
