package dev.varve.volume;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException.Reason;
import dev.varve.control.At;
import dev.varve.control.FileHandle;
import dev.varve.control.PurgeRequest;
import dev.varve.control.Query;
import dev.varve.control.RestoreRequest;
import dev.varve.control.Session;
import dev.varve.control.VersionsRequest;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The earlier states of a volume that keeps versions. A path is the one that an entry had at the time in question, and a
 * time that is still to come stands for now. On a volume without versions, every call but {@link #now} fails with
 * {@link Reason#INVALID}. Threads, durability and failures are as in {@link Volume}.
 */
public final class VolumeHistory {
    private final Session session;

    VolumeHistory(Session session) {
        this.session = session;
    }

    /** A time that has all changes so far, and none that are still to come, even if the host's clock is set back. */
    public Instant now() {
        try {
            return session.call(new Query.Now());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * The versions of a path, which may have been deleted, oldest first; none if it never existed. They are fetched as
     * the stream is consumed, and a failure then is an {@link UncheckedIOException}. It needs no closing.
     */
    public Stream<FileVersion> versions(String path) throws IOException {
        VolumePath parsed = VolumePath.of(path);
        List<VersionsRequest.Listed> first = session.call(new Query.Versions(parsed, Instant.MIN));
        Cursor<VersionsRequest.Listed> all =
                new Cursor<>(last -> last == null ? first : session.call(new Query.Versions(parsed, last.from())));
        return Listing.stream(all.map(version -> new FileVersion(parsed, version)));
    }

    /** Describes an entry as it was. {@link Reason#NOT_FOUND} if there was none, or that version is gone. */
    public FileInfo stat(String path, Instant time) throws IOException {
        return new FileInfo(session.call(new Query.Stat(VolumePath.of(path), at(time))));
    }

    /** A folder's entries as they were; see {@link Volume#list}. */
    public Stream<FileInfo> list(String path, Instant time) throws IOException {
        return Listing.of(session, VolumePath.of(path), at(time), VolumePath.of(path), false);
    }

    /** All that was beneath a folder; see {@link Volume#walk(String)}. */
    public Stream<FileInfo> walk(String path, Instant time) throws IOException {
        return walk(path, time, path);
    }

    /** The same, going on after a path. Since the past stands still, the parts add up to exactly one tree. */
    public Stream<FileInfo> walk(String path, Instant time, String after) throws IOException {
        return Listing.of(session, VolumePath.of(path), at(time), VolumePath.of(after), true);
    }

    /** An entry's attributes as they were. */
    public Map<String, byte[]> attributes(String path, Instant time) throws IOException {
        return session.call(new Query.UserAttributes(VolumePath.of(path), at(time)));
    }

    /** The plain SHA-256 of a file as it was; see {@link Volume#sha256}. */
    public String sha256(String path, Instant time) throws IOException {
        return session.call(new Query.Sha256(VolumePath.of(path), at(time))).toString();
    }

    /** Opens a file as it was; see {@link Volume#get}. The channel outlives the version's expiry. */
    public SeekableByteChannel get(String path, Instant time) throws IOException {
        return new ContentChannel(FileHandle.toRead(session, VolumePath.of(path), at(time)));
    }

    /** Opens the version that has this {@link FileVersion#number}. */
    public SeekableByteChannel get(String path, long version) throws IOException {
        // To a request, the number 0 means the present.
        At at = new At(null, version == 0 ? -1 : version);
        return new ContentChannel(FileHandle.toRead(session, VolumePath.of(path), at));
    }

    /** Like {@link #restore(String, Instant, String)}, to the same path. */
    public Instant restore(String path, Instant time) throws IOException {
        return restore(path, time, path);
    }

    /**
     * Makes {@code target} what {@code path}, with all beneath it, was at a time, without copying data. If the rules
     * refuse a part, the rest is restored, and the first refusal is then thrown.
     *
     * @return the time to restore in order to undo this
     */
    public Instant restore(String path, Instant time, String target) throws IOException {
        return session.call(new RestoreRequest(VolumePath.of(path), requireNonNull(time), VolumePath.of(target)))
                .before();
    }

    /**
     * Removes the former versions at and beneath a path, notes that in the audit log, and returns how many they were. If
     * some are locked, the others are removed, and {@link Reason#REFUSED} is then thrown.
     */
    public long purge(String path) throws IOException {
        return session.call(new PurgeRequest(List.of(VolumePath.of(path)), true));
    }

    private static At at(Instant time) {
        return new At(requireNonNull(time), 0);
    }
}
