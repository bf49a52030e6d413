package dev.varve.volume;

import dev.varve.control.VersionsRequest;
import dev.varve.namespace.path.VolumePath;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One state that a path has had. Immutable. */
public final class FileVersion {
    private final long number;
    private final Instant from;
    private final @Nullable Instant until;
    private final FileInfo info;

    FileVersion(VolumePath path, VersionsRequest.Listed version) {
        number = version.number();
        from = version.from();
        until = version.until();
        info = new FileInfo(path, version.type(), version.details());
    }

    /** From 1 for the oldest that is still kept, so the numbers move down when versions expire. */
    public long number() {
        return number;
    }

    /** When it began to stand. */
    public Instant from() {
        return from;
    }

    /** When it was superseded; empty for the present version. */
    public Optional<Instant> until() {
        return Optional.ofNullable(until);
    }

    /** Its size, fingerprint, retention and the rest. */
    public FileInfo info() {
        return info;
    }

    @Override
    public String toString() {
        return "version " + number + " of " + info;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof FileVersion that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(number, from, until(), info);
    }
}
