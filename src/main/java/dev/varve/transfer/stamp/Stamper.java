package dev.varve.transfer.stamp;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostFileSystem;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.storage.Encoder;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Makes the stamps of host files. They rest on the change time, which no program can set. For one thread. */
public final class Stamper {
    /** The stamp of a file whose next change might go unnoticed. It matches nothing. */
    public static final byte[] NONE = {};

    /** FAT, exFAT, disc images and SFTP keep no change time, and show some other time that is this coarse. */
    private static final int COARSE_NANOS = 10_000_000;

    /** How far a server's clock may be behind this host's. */
    private static final Duration SKEW = Duration.ofMinutes(1);

    /**
     * Only the first write to a mapped page sets the change time, until that page has been written back. After this
     * long it has been, and a long write(2), which sets the time when it begins, has ended.
     */
    private static final Duration SETTLED = Duration.ofHours(1);

    /** How long one write(2) is taken to last, where the kernel does not say whether a file has a writer. */
    private static final Duration LONG_WRITE = Duration.ofMinutes(1);

    private static final long PAUSE_NANOS = 1_000_000;

    private final int user = Libc.geteuid();
    private final Map<Long, Instant> writtenBack = new HashMap<>();
    private @Nullable HostFileSystem fileSystem;
    private long device;

    /** How a file's content is stored. The same file gives other content in another form. */
    public enum Form {
        AS_IT_IS,
        DECOMPRESSED,
        /** It was to be decompressed, but is not compressed. */
        NOT_COMPRESSED
    }

    /** The stamp to look a file up by. */
    public byte[] current(HostEntry entry, HostStat stat, Form form) {
        try {
            HostFileSystem holder = fileSystemOf(entry, stat);
            boolean stale = holder.isShared() && !entry.statUncached().ctime().equals(stat.ctime());
            return stale ? NONE : encode(holder, stat, form);
        } catch (ErrnoException e) {
            return NONE;
        }
    }

    /** The stamp for content that is about to be read. It may wait for one tick of the kernel's clock. */
    public byte[] beforeReading(HostEntry entry, HostFile file, HostStat stat, Form form) {
        try {
            HostFileSystem holder = fileSystemOf(entry, stat);
            Instant now = Instant.now();
            boolean reliable = holder.isShared()
                    ? stat.ctime().isBefore(now.minus(SKEW))
                    : stat.ctime().isBefore(now.minus(SETTLED))
                            || (!stat.ctime().isAfter(now) && settle(holder, file, stat));
            return reliable ? encode(holder, stat, form) : NONE;
        } catch (ErrnoException e) {
            return NONE;
        }
    }

    /** Returns true once any further change to a file that changed lately is sure to give it another change time. */
    private boolean settle(HostFileSystem holder, HostFile file, HostStat stat) throws ErrnoException {
        Instant passed = stat.ctime().plusNanos(PAUSE_NANOS);
        for (int tries = 0; !Libc.coarseTime().isAfter(passed); tries++) {
            if (tries == 100) {
                return false;
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        if (holder.isOverlay()) {
            writeBack(file, stat);
        }
        try {
            return !file.hasWriter();
        } catch (ErrnoException notOurs) {
            if (stat.ctime().isAfter(Instant.now().minus(LONG_WRITE))) {
                return false;
            }
            // Write-back makes the next write to each mapped page set the change time.
            file.syncFileRange(0, 0, Libc.SYNC_FILE_RANGE_WAIT_BEFORE | Libc.SYNC_FILE_RANGE_WRITE);
            return true;
        }
    }

    /**
     * An overlay does not count a mapping as a writer once its descriptor is closed. Write-back makes the next write to
     * each mapped page set the change time, and one for the whole file system serves all files that changed before it.
     */
    private void writeBack(HostFile file, HostStat stat) throws ErrnoException {
        Instant written = writtenBack.get(stat.dev());
        if (written == null) {
            Instant start = Libc.coarseTime();
            file.syncfs();
            writtenBack.put(stat.dev(), start);
        } else if (!stat.ctime().isBefore(written)) {
            file.fsync();
        }
    }

    private HostFileSystem fileSystemOf(HostEntry entry, HostStat stat) throws ErrnoException {
        if (fileSystem == null || device != stat.dev()) {
            fileSystem = HostFileSystem.of(entry);
            device = stat.dev();
        }
        return fileSystem;
    }

    /** It has the user, because root sees more extended attributes than others. */
    @SuppressWarnings("JavaInstantGetSecondsGetNano") // The fraction alone is meant.
    private byte[] encode(HostFileSystem holder, HostStat stat, Form form) {
        if (holder.isInMemory() || stat.ctime().getNano() % COARSE_NANOS == 0) {
            return NONE;
        }
        return new Encoder(64)
                .varint(holder.id() != 0 ? holder.id() : stat.dev())
                .varint(stat.ino())
                .varint(stat.size())
                .signed(stat.mtime().getEpochSecond())
                .varint(stat.mtime().getNano())
                .signed(stat.ctime().getEpochSecond())
                .varint(stat.ctime().getNano())
                .signed(user)
                .varint(form == Form.AS_IT_IS ? 0 : form == Form.DECOMPRESSED ? 1 : 2)
                .toBytes();
    }
}
