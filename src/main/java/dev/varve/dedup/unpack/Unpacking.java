package dev.varve.dedup.unpack;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.split.Split;

/**
 * Unpacks whatever deflate streams the content has. Content without any becomes a plain object.
 *
 * @param otherwise the split of content that does not start as a compressed file does
 */
public record Unpacking(Split otherwise) implements ObjectKind {
    /** The kind of every {@link UnpackedObject}. */
    public static final Unpacking UNSPLIT = new Unpacking(Split.NONE);

    /** The kind for new content under both settings. */
    public static ObjectKind of(Split split, boolean unpack) {
        return unpack ? new Unpacking(split) : split;
    }
}
