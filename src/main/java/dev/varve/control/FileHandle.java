package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A file that a session has open. One that is open for reading is opened again when the volume gets another owner; one
 * that is open for writing then fails with {@link Reason#DISCONNECTED}. Thread-safe.
 */
public final class FileHandle implements Closeable {
    private static final int MIN_READ = 16 << 10;
    private static final int MAX_TRANSFER = 256 << 10;

    private final Session session;

    /** Null for a file that is only read. */
    private final @Nullable Lease lease;

    private final long sizeWhenOpened;
    private FileOperation.Opened opened;

    /** The bytes from {@code aheadStart} on that another process has sent. */
    private byte[] ahead = new byte[0];

    private long aheadStart;
    private boolean closed;

    private FileHandle(Session session, @Nullable Lease lease, FileOperation.Opened opened) {
        this.session = session;
        this.lease = lease;
        this.opened = opened;
        this.sizeWhenOpened = opened.size();
    }

    public static FileHandle toRead(Session session, VolumePath path, At at) throws IOException {
        return new FileHandle(session, null, session.call(new FileOperation.OpenToRead(path, at)));
    }

    public static FileHandle toWrite(Session session, FileOperation.OpenToWrite how) throws IOException {
        Lease lease = session.lease();
        try {
            return new FileHandle(session, lease, lease.call(how));
        } catch (IOException | RuntimeException e) {
            lease.close();
            throw e;
        }
    }

    public long sizeWhenOpened() {
        return sizeWhenOpened;
    }

    public synchronized long size() throws IOException {
        return call(FileOperation.Size::new);
    }

    /** Fills the buffer, unless the file ends first. Bytes before damage are given first; the next read then fails. */
    public synchronized void read(long position, ByteBuffer target) throws IOException {
        OpenFile here = (lease == null ? session.handles : lease.handles).find(opened.handle(), OpenFile.class);
        if (here != null) {
            read(here, position, target);
            return;
        }
        session.checkOpen();
        int start = target.position();
        try {
            for (long at = position; target.hasRemaining() && fetch(at, target.remaining()); ) {
                int count = (int) Math.min(target.remaining(), aheadStart + ahead.length - at);
                target.put(ahead, (int) (at - aheadStart), count);
                at += count;
            }
        } catch (IOException e) {
            if (target.position() == start) {
                throw e;
            }
        } finally {
            if (lease != null || opened.fingerprint() == null) {
                // What is being written must be read afresh each time.
                ahead = new byte[0];
            }
        }
    }

    /** Writes all of the buffer at a position, or at the file's end if that is negative. */
    public synchronized void write(long position, ByteBuffer source) throws IOException {
        for (long done = 0; source.hasRemaining(); ) {
            byte[] bytes = new byte[Math.min(source.remaining(), MAX_TRANSFER)];
            source.get(source.position(), bytes);
            long at = position < 0 ? position : position + done;
            call(handle -> new FileOperation.Write(handle, at, bytes));
            source.position(source.position() + bytes.length);
            done += bytes.length;
        }
    }

    public synchronized void truncate(long size) throws IOException {
        call(handle -> new FileOperation.Truncate(handle, size));
    }

    /** Makes what was written durable. */
    public synchronized void force() throws IOException {
        if (lease != null) {
            call(FileOperation.Force::new);
        }
    }

    /** What was written is durable when this returns. */
    @Override
    public synchronized void close() throws IOException {
        if (closed) {
            return;
        }
        closed = true;
        ahead = new byte[0];
        if (lease == null) {
            session.closeHandle(opened.handle());
            return;
        }
        try (lease) {
            call(FileOperation.Close::new);
            lease.call(new Edit.Commit());
        }
    }

    static void read(OpenFile file, long position, ByteBuffer target) throws IOException {
        int start = target.position();
        try {
            file.transfer(position, target.remaining(), ObjectReader.Sink.dense(target::put));
        } catch (IOException e) {
            if (target.position() == start) {
                throw e;
            }
        }
    }

    /** Makes sure that the byte at a position has been sent, and returns false if the file ends before it. */
    private boolean fetch(long position, int wanted) throws IOException {
        long end = aheadStart + ahead.length;
        if (position < aheadStart || position >= end) {
            int count = Math.min(
                    MAX_TRANSFER, Math.max(wanted, Math.max(MIN_READ, position == end ? 2 * ahead.length : 0)));
            ahead = call(handle -> new FileOperation.Read(handle, position, count));
            aheadStart = position;
        }
        return ahead.length > 0;
    }

    private <R> R call(LongFunction<FileOperation<R>> operation) throws IOException {
        if (lease != null) {
            return lease.call(operation.apply(opened.handle()));
        }
        while (true) {
            R result = Failures.unless(Reason.DISCONNECTED, () -> session.call(operation.apply(opened.handle())));
            if (result != null) {
                return result;
            }
            opened = session.call(new FileOperation.Reopen(opened.node(), opened.fingerprint()));
        }
    }
}
