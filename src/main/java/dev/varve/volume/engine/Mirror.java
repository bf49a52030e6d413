package dev.varve.volume.engine;

import dev.varve.VarveException;
import dev.varve.journal.JournalFile;
import dev.varve.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A volume's copy in a bucket, as the engine sees it. A local volume has none. Thread-safe. */
public interface Mirror extends Closeable {
    /** The file in a volume's folder that says where the bucket is. */
    String SETTINGS = "remote";

    /** The folder, beside it, with the cache and what is known of the bucket. */
    String FOLDER = "bucket";

    /**
     * What {@code stats} shows.
     *
     * @param role {@code writer}, {@code follower} or {@code superseded}
     * @param pendingBytes the packs and journal files that the bucket does not have yet
     * @param synced whether the bucket holds everything
     * @param problem why the last exchange with the bucket failed, or that a sync is overdue; or null
     */
    record Status(
            String url,
            String role,
            int epoch,
            long pendingBytes,
            boolean synced,
            long cacheBytes,
            long cacheLimit,
            @Nullable String problem) {}

    /** Either sign is enough: a volume that has lost the other must not pass for one that has lost its packs. */
    static boolean isSetUp(Path volume) {
        return Files.exists(volume.resolve(SETTINGS)) || Files.exists(volume.resolve(FOLDER));
    }

    /** The packs, wherever they are, and the journal. */
    Storage storage();

    /** The largest pack that suits the cache. */
    long packSize();

    /** New journal files must come after this pair, and have its epoch. */
    JournalFile floor();

    /** The newest record that the bucket is known to have. */
    long lastRecord();

    /** Why this folder may not change the volume, or null. */
    @Nullable
    VarveException refusal();

    /** Begins to upload or to follow. */
    void start(Engine engine, EngineOptions options) throws IOException;

    /** Waits while too much is still to upload. The caller must not hold the store's lock. */
    void awaitRoom() throws IOException;

    /** Returns once the bucket holds every change so far or, for a follower, once this folder does. */
    void sync() throws IOException;

    /** Ends the background work, and lets writers pass without waiting. */
    void stop();

    /** Uploads what is left. Call it after the last commit. */
    void finish() throws IOException;

    /** Empties the cache, so that a check reads the bucket, and names the journal files that differ there. */
    List<String> audit() throws IOException;

    Status status() throws IOException;
}
