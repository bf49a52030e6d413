package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The claim of one process, and one opener within it, on a volume. The kernel drops it when the process dies. */
public final class VolumeLock implements Closeable {
    static final String NAME = "lock";

    /** Closing any descriptor of a file drops the process's lock on it, so a second opener must not even try. */
    private static final Set<Path> CLAIMED = ConcurrentHashMap.newKeySet();

    private final Path folder;
    private final RandomAccessFile file;

    public VolumeLock(Path volume) throws IOException {
        folder = volume.toRealPath();
        if (!CLAIMED.add(folder)) {
            throw busy("this process");
        }
        try {
            file = claim(folder.resolve(NAME));
        } catch (IOException | RuntimeException e) {
            CLAIMED.remove(folder);
            throw e;
        }
    }

    /** The volume's real path. */
    public Path folder() {
        return folder;
    }

    @Override
    public void close() throws IOException {
        try {
            file.close();
        } finally {
            CLAIMED.remove(folder);
        }
    }

    private RandomAccessFile claim(Path path) throws IOException {
        // On a read-only medium a shared lock must do.
        boolean shared = Files.exists(path) && !Files.isWritable(path);
        RandomAccessFile opened = new RandomAccessFile(path.toFile(), shared ? "r" : "rw");
        if (opened.getChannel().tryLock(0, Long.MAX_VALUE, shared) == null) {
            opened.close();
            throw busy("another process; unmount it with `varve umount`, or end the program that has it open");
        }
        return opened;
    }

    private VarveException busy(String user) {
        return new VarveException(Reason.BUSY, "the volume " + VolumeFolder.shown(folder) + " is in use by " + user);
    }
}
