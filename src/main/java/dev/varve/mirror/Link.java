package dev.varve.mirror;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.storage.Bucket;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A folder's connection to its bucket, and what it knows of it. Thread-safe. */
final class Link implements Closeable {
    private static final int THREADS = 4;

    final Path folder;
    final RemoteSettings settings;
    final Bucket bucket;
    final Heads heads;

    private final ExecutorService pool = Tasks.pool("varve-transfer", THREADS);
    private volatile boolean closing;
    private volatile RemoteState state;

    interface Transfer<T> {
        void run(T item) throws IOException;
    }

    Link(Path folder, RemoteSettings settings, RemoteState state) throws VarveException {
        this.folder = folder;
        this.settings = settings;
        this.state = state;
        this.bucket = settings.connect();
        this.heads = new Heads(bucket, settings.address());
        heads.resume(state);
    }

    RemoteState state() {
        return state;
    }

    void save(RemoteState changed) throws IOException {
        changed.write(folder);
        state = changed;
    }

    /** Runs transfers in parallel. After a failure no more begin, and it is thrown once the others have ended. */
    <T> void transfer(Collection<T> items, Transfer<T> transfer) throws IOException {
        AtomicReference<IOException> failure = new AtomicReference<>();
        List<Future<?>> tasks = new ArrayList<>();
        for (T item : items) {
            tasks.add(pool.submit(() -> {
                try {
                    if (failure.get() == null) {
                        transfer.run(item);
                    }
                } catch (IOException e) {
                    failure.compareAndSet(null, e);
                }
            }));
        }
        for (Future<?> task : tasks) {
            Tasks.await(task);
        }
        IOException first = failure.get();
        if (first != null) {
            throw first;
        }
    }

    void endJournalDownloads() {
        closing = true;
    }

    /** Reads a piece of a journal file from the bucket, unless the volume is being closed. */
    byte[] readJournal(String name, long position, int length) throws IOException {
        if (closing) {
            throw new VarveException(Reason.CLOSED, "the volume is being closed");
        }
        return bucket.read(name, position, length);
    }

    /** Why this folder may not change the volume, or null. */
    @Nullable
    VarveException refusal() {
        String url = settings.address().url();
        String why = switch (state.role()) {
            case WRITER -> null;
            case FOLLOWER -> "it follows " + url + "; `varve remote take-over` makes it the writer";
            case SUPERSEDED ->
                "another writer has taken over " + url + "; export what was not uploaded, and attach a new folder";
        };
        return why == null
                ? null
                : new VarveException(Reason.READ_ONLY, VolumeFolder.shown(folder) + " is read-only: " + why);
    }

    @Override
    public void close() throws IOException {
        Tasks.stop(pool);
        bucket.close();
    }
}
