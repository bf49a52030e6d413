package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code mount.pid} in a volume's folder, by which others follow a mount's process to its end. The process
 * locks one byte of it while it serves and another for life, and empties and removes it once all is durable.
 */
public final class MountRecord {
    private static final String NAME = "mount.pid";
    private static final int ALIVE = 0;
    private static final int SERVING = 1;
    private static final long POLL_MILLIS = 5;

    /** How long a process may take to notice that it has been unmounted. */
    private static final Duration NOTICE = Duration.ofSeconds(10);

    private MountRecord() {}

    /** The record as the mount's process holds it. It is never closed: the lock must outlast everything else. */
    public static final class Owner {
        private final Path path;
        private final RandomAccessFile file;
        private final FileLock serving;

        private Owner(Path path) throws IOException {
            this.path = path;
            Files.deleteIfExists(path);
            file = new RandomAccessFile(path.toFile(), "rw");
            file.getChannel().lock(ALIVE, 1, false);
            serving = file.getChannel().lock(SERVING, 1, false);
            try {
                file.write((ProcessHandle.current().pid() + "\n").getBytes(UTF_8));
            } catch (IOException e) {
                // The disk may be full. The file must not be empty, and a hole takes no space.
                file.setLength(1);
            }
        }

        public void markUnmounted() throws IOException {
            serving.release();
        }

        public void markDurable() throws IOException {
            file.setLength(0);
            Files.deleteIfExists(path);
        }
    }

    /** The record as another process sees it. It keeps following the same mount if another takes its place. */
    public static final class Observer implements Closeable {
        private final FileChannel file;
        private final String pid;

        private Observer(FileChannel file) throws IOException {
            this.file = file;
            ByteBuffer text = ByteBuffer.allocate(16);
            file.read(text, 0);
            pid = new String(text.array(), UTF_8).replaceAll("[^0-9]", "");
        }

        /** Waits until the process is gone, however long its last commit takes. False if it goes on serving. */
        public boolean awaitExit() throws IOException {
            long start = System.nanoTime();
            while (isLocked(ALIVE)) {
                if (System.nanoTime() - start > NOTICE.toNanos() && isLocked(SERVING)) {
                    return false;
                }
                pause();
            }
            // A process loses its locks a moment before it ends. In a container the number may be another's.
            for (int tries = 0; tries < 100 && !pid.isEmpty() && Files.exists(Path.of("/proc", pid, "cwd")); tries++) {
                pause();
            }
            return true;
        }

        /** Whether the process has made everything durable. */
        public boolean isDurable() throws IOException {
            return file.size() == 0;
        }

        @Override
        public void close() throws IOException {
            file.close();
        }

        private boolean isLocked(int position) throws IOException {
            try (FileLock lock = file.tryLock(position, 1, true)) {
                return lock == null;
            }
        }
    }

    /** For the process that has the volume open. Null on a medium that cannot be written. */
    public static @Nullable Owner claim(Path volume) throws IOException {
        return Files.isWritable(volume) ? new Owner(volume.resolve(NAME)) : null;
    }

    /** Null if there is no record, or it is not this user's to read. */
    public static @Nullable Observer observe(Path volume) throws IOException {
        try {
            return new Observer(FileChannel.open(volume.resolve(NAME)));
        } catch (NoSuchFileException | AccessDeniedException e) {
            return null;
        }
    }

    /** Refuses if the volume is mounted, and waits for the process of a mount that has just ended. */
    public static void awaitVacant(Path volume) throws IOException {
        MountPoint mounted = MountPoint.ofVolume(volume);
        if (mounted != null) {
            throw new VarveException(
                    Reason.BUSY,
                    "the volume " + VolumeFolder.shown(volume) + " is in use: it is mounted on " + mounted);
        }
        try (Observer earlier = observe(volume)) {
            if (earlier != null) {
                earlier.awaitExit();
            }
        }
    }

    private static void pause() throws InterruptedIOException {
        try {
            Thread.sleep(POLL_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for the mount's process");
        }
    }
}
