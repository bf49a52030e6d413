package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.FileState;
import dev.varve.control.Described;
import dev.varve.control.ListRequest;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a volume knows about one entry, at one moment. Immutable, and equal to another if all that it tells is. */
public final class FileInfo {
    private final String path;
    private final FileType type;
    private final ListRequest.Details details;

    FileInfo(VolumePath path, FileType type, ListRequest.Details details) {
        this.path = new String(path.bytes(), UTF_8);
        this.type = type;
        this.details = details;
    }

    FileInfo(Described entry) {
        this(entry.node().path(), entry.node().type(), entry.details());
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
        return type == FileType.FILE;
    }

    public boolean isFolder() {
        return type == FileType.FOLDER;
    }

    /** In bytes: of a file's content or a link's target, and otherwise 0. */
    public long size() {
        return details.size();
    }

    /** For a file that this API stored, when it did. */
    public Instant modified() {
        return details.modified();
    }

    public FileState state() {
        return details.state();
    }

    /**
     * The Merkle fingerprint of a file's content, as 64 hexadecimal digits; empty for other entries, and if its record
     * is lost. Equal content has equal fingerprints wherever the alignment and the generalized setting are the same. It
     * is not the plain SHA-256 of the bytes.
     */
    public Optional<String> fingerprint() {
        return Optional.ofNullable(details.fingerprint()).map(Fingerprint::toString);
    }

    /** The plain SHA-256 of a file's content, as 64 hexadecimal digits, if it is known; see {@link Volume#sha256}. */
    public Optional<String> sha256() {
        return Optional.ofNullable(details.sha256()).map(Fingerprint::toString);
    }

    /** When the retention that the entry has, or is due to get, ends. */
    public Optional<Instant> retainUntil() {
        return Optional.ofNullable(details.retainUntil());
    }

    /** Whether a legal hold stands. */
    public boolean isHeld() {
        return details.hold();
    }

    @Override
    public String toString() {
        return Name.display(path.getBytes(UTF_8)) + " (" + size() + " bytes, " + state().label() + ")";
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FileInfo that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(path, type, size(), modified(), state(), fingerprint(), sha256(), retainUntil(), isHeld());
    }
}
