package dev.varve.dataset;

import java.nio.charset.StandardCharsets;

/**
 * A file of a tree.
 *
 * @param path from the tree's root, one char for each byte (ISO-8859-1)
 * @param changed the generation that made or last modified it
 * @param chunks shared between trees, and so never changed
 */
@SuppressWarnings("ArrayRecordComponent") // Boxed, a tree would take three times the memory.
record TreeFile(String path, State state, int changed, long[] chunks) {
    /** In bytes, as Linux has it. */
    static final int MAX_PATH = 4095;

    /** A file of a first tree. Nothing is known of its past, so it counts as long unmodified. */
    static TreeFile first(String path, long[] chunks) {
        return new TreeFile(path, State.UNMODIFIED, 0, chunks);
    }

    static byte[] bytes(String path) {
        return path.getBytes(StandardCharsets.ISO_8859_1);
    }

    /** The folder that holds an entry; the root is the empty path. */
    static String parent(String path) {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }

    static String child(String folder, String name) {
        return folder.isEmpty() ? name : folder + "/" + name;
    }

    /** How many folders lie between the root and an entry. */
    static int depth(String path) {
        return (int) path.chars().filter(c -> c == '/').count();
    }

    /** The file after a step that left it alone. */
    TreeFile unmodified() {
        return state == State.UNMODIFIED ? this : new TreeFile(path, State.UNMODIFIED, changed, chunks);
    }

    long length() {
        long length = 0;
        for (long chunk : chunks) {
            length += Chunk.length(chunk);
        }
        return length;
    }
}
