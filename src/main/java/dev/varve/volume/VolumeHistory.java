package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Versions;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.versions.Version;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.time.Instant;
import java.util.Map;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The earlier states of a volume that keeps versions. A path is the one that an entry had at the time in question, and a
 * time that is still to come stands for now. On a volume without versions, every call but {@link #now} fails with
 * {@link Reason#INVALID}. Threads, durability and failures are as in {@link Volume}.
 */
public final class VolumeHistory {
    private final Engine engine;
    private final Namespace namespace;
    private final Versions versions;
    private final Documents documents;
    private final Caller caller;

    VolumeHistory(Engine engine, Documents documents, Caller caller) {
        this.engine = engine;
        this.namespace = engine.namespace();
        this.versions = namespace.versions();
        this.documents = documents;
        this.caller = caller;
    }

    /** A time that has all changes so far, and none that are still to come, even if the host's clock is set back. */
    public Instant now() {
        return versions.now();
    }

    /**
     * The versions of a path, which may have been deleted, oldest first; none if it never existed. They are fetched as
     * the stream is consumed, and a failure then is an {@link UncheckedIOException}. It needs no closing.
     */
    public Stream<FileVersion> versions(String path) throws IOException {
        Cursor<Version> all = versions.of(parse(path));
        Spliterator<FileVersion> source =
                new Spliterators.AbstractSpliterator<>(Long.MAX_VALUE, Spliterator.ORDERED | Spliterator.NONNULL) {
                    @Override
                    public boolean tryAdvance(Consumer<? super FileVersion> action) {
                        Version next;
                        try {
                            next = all.next();
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                        if (next != null) {
                            action.accept(new FileVersion(next, namespace.state(next.inode())));
                        }
                        return next != null;
                    }
                };
        return StreamSupport.stream(source, false);
    }

    /** Describes an entry as it was. {@link Reason#NOT_FOUND} if there was none, or that version is gone. */
    public FileInfo stat(String path, Instant time) throws IOException {
        return FileInfo.of(namespace, versions.lookup(parse(path), time));
    }

    /** A folder's entries as they were; see {@link Volume#list}. */
    public Stream<FileInfo> list(String path, Instant time) throws IOException {
        return StreamSupport.stream(new Listing(namespace, versions.lookup(parse(path), time)), false);
    }

    /** An entry's attributes as they were. */
    public Map<String, byte[]> attributes(String path, Instant time) throws IOException {
        return documents.attributes(versions.lookup(parse(path), time));
    }

    /** Opens a file as it was; see {@link Volume#get}. The channel outlives the version's expiry. */
    public SeekableByteChannel get(String path, Instant time) throws IOException {
        return ContentChannel.open(namespace, versions.lookup(parse(path), time));
    }

    /** Opens the version that has this {@link FileVersion#number}. */
    public SeekableByteChannel get(String path, long version) throws IOException {
        return ContentChannel.open(namespace, versions.lookup(parse(path), version));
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
        FirstRefusal refusal = new FirstRefusal();
        Instant before = versions.restore(parse(path), time, parse(target), caller, refusal)
                .before();
        namespace.sync();
        refusal.rethrow();
        return before;
    }

    /**
     * Removes the former versions at and beneath a path, notes that in the audit log, and returns how many they were. If
     * some are locked, the others are removed, and {@link Reason#REFUSED} is then thrown.
     */
    public long purge(String path) throws IOException {
        FirstRefusal refusal = new FirstRefusal();
        long purged = versions.purge(parse(path), true, caller, refusal);
        namespace.sync();
        refusal.rethrow();
        return purged;
    }

    private VolumePath parse(String path) throws VarveException {
        engine.maintenance().checkNotClosing();
        return VolumePath.of(path);
    }

    private static final class FirstRefusal implements Cursor.Visitor<VarveException> {
        private @Nullable VarveException first;

        @Override
        public void visit(VarveException refusal) {
            first = first == null ? refusal : first;
        }

        void rethrow() throws VarveException {
            if (first != null) {
                throw first;
            }
        }
    }
}
