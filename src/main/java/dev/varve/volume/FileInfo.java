package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.FileState;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a volume knows about one entry, at one moment. Immutable. */
public final class FileInfo {
    private final String path;
    private final Inode inode;
    private final FileState state;
    private final @Nullable Fingerprint fingerprint;

    FileInfo(VolumePath path, Inode inode, FileState state, @Nullable Fingerprint fingerprint) {
        this.path = new String(path.bytes(), UTF_8);
        this.inode = inode;
        this.state = state;
        this.fingerprint = fingerprint;
    }

    static FileInfo of(Namespace namespace, Node node) throws IOException {
        Inode inode = namespace.stat(node);
        return new FileInfo(node.path(), inode, namespace.state(inode), namespace.fingerprint(node));
    }

    /** The absolute path. Bytes that are not UTF-8, which only the mount and import can store, show as U+FFFD. */
    public String path() {
        return path;
    }

    /** The last part of the path; empty for the root. */
    public String name() {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /** Whether this is a regular file. An entry may also be a folder, or a link or device that was imported. */
    public boolean isFile() {
        return inode.type() == FileType.FILE;
    }

    public boolean isFolder() {
        return inode.type() == FileType.FOLDER;
    }

    /** In bytes: of a file's content or a link's target, and otherwise 0. */
    public long size() {
        return inode.size();
    }

    /** For a file that this API stored, when it did. */
    public Instant modified() {
        return inode.modified();
    }

    public FileState state() {
        return state;
    }

    /**
     * The Merkle fingerprint of a file's content, as 64 hexadecimal digits; empty for other entries, and if its record
     * is lost. Equal content has equal fingerprints wherever the alignment and the generalized setting are the same. It
     * is not the plain SHA-256 of the bytes.
     */
    public Optional<String> fingerprint() {
        return Optional.ofNullable(fingerprint).map(Fingerprint::toString);
    }

    /** When the retention that the entry has, or is due to get, ends. */
    public Optional<Instant> retainUntil() {
        return Optional.ofNullable(inode.retainUntil());
    }

    /** Whether a legal hold stands. */
    public boolean isHeld() {
        return inode.isHeld();
    }

    @Override
    public String toString() {
        return Name.display(path.getBytes(UTF_8)) + " (" + size() + " bytes, " + state.label() + ")";
    }
}
