package dev.varve.gc;

import dev.varve.commit.PackCatalog;
import dev.varve.pack.Packs;
import dev.varve.storage.Gauge;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Which packs are to be brought to which level, and how far that has come. It lasts for several collections. */
final class Recompression {
    private final int level;
    private final @Nullable Instant writtenBy;
    private final Gauge gauge;
    private long lastPack = Long.MAX_VALUE;
    private long done;
    private long total;
    private boolean unfinished;

    /** With {@code writtenBy}, later packs are left alone. */
    Recompression(int level, @Nullable Instant writtenBy, Gauge gauge) {
        this.level = level;
        this.writtenBy = writtenBy;
        this.gauge = gauge;
    }

    /** For a collection that only keeps what it moves at the level that it has. */
    static Recompression none() {
        return new Recompression(0, null, (done, total) -> {});
    }

    int level() {
        return level;
    }

    /** How many bytes of a pack's frames are due. */
    long dueBytes(PackUse pack, PackCatalog catalog) throws IOException {
        if (level == 0 || pack.pack() > lastPack || pack.doubtful() || pack.keptBytes() == 0) {
            return 0;
        }
        Packs files = catalog.files();
        long frames = pack.flawed() ? -1 : files.framesLength(pack.pack());
        long due = (frames <= 0 || frames > pack.fileBytes() ? pack.fileBytes() : frames)
                - catalog.levels(pack.pack()).bytesFrom(level);
        return due > 0 && (writtenBy == null || !files.written(pack.pack()).isAfter(writtenBy)) ? due : 0;
    }

    /** Leaves out all packs after this one, so that the work ends however fast new data arrives. */
    void limitTo(long pack) {
        lastPack = Math.min(lastPack, pack);
    }

    void removeLimit() {
        lastPack = Long.MAX_VALUE;
    }

    void expect(long remainingBytes) {
        total = done + remainingBytes;
        unfinished = false;
    }

    /** Fails if whoever asked has gone away. */
    void advance(long bytes) throws IOException {
        done = Math.min(total, done + bytes);
        gauge.progress(done, total);
    }

    /** Notes that the collection has ended early, to let other maintenance have its turn. */
    void pause() {
        unfinished = true;
    }

    boolean isPaused() {
        return unfinished;
    }
}
