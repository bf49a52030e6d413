package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.Edit;
import dev.varve.control.Lease;
import dev.varve.control.Session;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * Puts that share their commits, which makes small files many times faster. Each file shows as soon as its put returns,
 * whole, and all are durable once {@link #close} has returned. Until then a crash may lose the newest. It is no
 * transaction: a put that fails undoes no other. Thread-safe.
 *
 * <p>If the volume's owner goes away, every further call fails with {@link Reason#DISCONNECTED}, closing too.
 */
public final class PutBatch implements Closeable {
    private final Session session;
    private final Lease lease;

    /** Puts share it, and closing waits for them. */
    private final ReadWriteLock lock = new ReentrantReadWriteLock();

    private boolean closed;

    PutBatch(Session session) throws IOException {
        session.checkWritable();
        this.session = session;
        this.lease = session.lease();
    }

    /** Like {@link Volume#put(String, InputStream)}, without waiting for a commit. */
    public FileInfo put(String path, InputStream content) throws IOException {
        return put(path, content, PutOptions.defaults());
    }

    /** The same with options. The stream may have been read even if the path is taken. */
    public FileInfo put(String path, InputStream content, PutOptions options) throws IOException {
        lock.readLock().lock();
        try {
            if (closed) {
                throw new VarveException(Reason.CLOSED, "the batch is closed");
            }
            return VolumeOutputStream.inBatch(session, path, options, lease).put(content);
        } finally {
            lock.readLock().unlock();
        }
    }

    /** Makes all puts durable. Closing again does nothing. */
    @Override
    public void close() throws IOException {
        lock.writeLock().lock();
        try (lease) {
            boolean due = !closed && lease.isUsed();
            closed = true;
            if (due) {
                lease.call(new Edit.Commit());
            }
        } finally {
            lock.writeLock().unlock();
        }
    }
}
