package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Libc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.TimeUnit;

/**
 * Keeps a volume from filling its disk to the last byte. New data is refused while some headroom is left for what is
 * already under way; and a reserve, allocated in advance, is given up when deleting and collecting need room.
 */
public final class FreeSpace {
    private static final long MAX_RESERVE = 64 << 20;
    /** Below this, writers are kept on a short leash. */
    private static final long TIGHT = 256 << 20;

    private static final long REFRESH_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final Path folder;
    private final Path reserve;
    private final long reserveSize;
    private final long maxPack;
    /** Whether the file exists, and whether this process has made sure of its blocks. */
    private boolean present;

    private boolean reserved;
    private boolean reservable = true;
    private long free;
    private long measuredAt;
    private long admitted;
    private volatile boolean tight;

    public FreeSpace(Path folder, long maxPack) {
        this.maxPack = maxPack;
        this.folder = folder;
        this.reserve = folder.resolve("reserve");
        this.reserveSize = Math.min(MAX_RESERVE, totalBytes() / 8);
        measure();
    }

    public long totalBytes() {
        return folder.toFile().getTotalSpace();
    }

    /** What is left for new data. */
    public synchronized long availableBytes() {
        return Math.max(0, usableBytes() - headroom());
    }

    /** What the host's file system has left. */
    public long usableBytes() {
        return folder.toFile().getUsableSpace();
    }

    /** The size of the reserve, or 0 while it is given up. */
    public synchronized long reserveBytes() {
        return reservable && Files.exists(reserve) ? reserveSize : 0;
    }

    /** Gives up the reserve, and says whether there was one. */
    public synchronized boolean release() throws IOException {
        reserved = false;
        boolean existed = Files.deleteIfExists(reserve);
        measure();
        return existed;
    }

    /** Packs are small enough for the reserve to hold the live part of one while it is compacted. */
    public long packSize() {
        return Math.max(1 << 18, Math.min(maxPack, reserveSize / 2));
    }

    public boolean isTight() {
        return tight;
    }

    /** Counts bytes about to be written. Returns false if they must wait for a commit and {@link #require}. */
    public synchronized boolean admit(long bytes) {
        if (System.nanoTime() - measuredAt > REFRESH_NANOS) {
            long uncommitted = tight ? admitted : 0;
            measure();
            admitted = uncommitted;
        }
        admitted += bytes + 256;
        if (!reserved && reservable && free > 2 * reserveSize) {
            takeReserve();
        }
        return admitted <= (free - headroom()) / 2;
    }

    /** Refuses unless there is room for these bytes, now that all earlier ones have been written. */
    public synchronized void require(long bytes) throws VarveException {
        measure();
        if (free - headroom() < Math.max(bytes, 1 << 20)) {
            throw new VarveException(
                    Reason.NO_SPACE,
                    "the disk that holds " + VolumeFolder.shown(folder) + " is full; delete files and run `varve gc`");
        }
        admitted = bytes;
    }

    /** Gives up the reserve if something else has filled the disk. */
    public synchronized void makeRoom() throws IOException {
        if (System.nanoTime() - measuredAt > REFRESH_NANOS) {
            free = usableBytes();
            measuredAt = System.nanoTime();
        }
        if (free < reserveSize / 8) {
            release();
        }
    }

    /** Room for what is under way, and for the reserve while that is not taken. */
    private long headroom() {
        return reserveSize / 2 + (present ? 0 : reserveSize);
    }

    private void measure() {
        free = usableBytes();
        present = Files.exists(reserve);
        measuredAt = System.nanoTime();
        admitted = 0;
        tight = free < TIGHT;
    }

    /** The blocks lie beyond the file's end, so copies of the volume and {@code du -b} do not see them. */
    private void takeReserve() {
        try {
            Files.newOutputStream(reserve, StandardOpenOption.CREATE, StandardOpenOption.APPEND)
                    .close();
            Libc.preallocate(reserve, 0, reserveSize);
            reserved = true;
        } catch (IOException | LinkageError e) {
            // Not every file system can allocate ahead. There, the larger headroom must do.
            reservable = false;
            reserve.toFile().delete();
        }
        measure();
    }
}
