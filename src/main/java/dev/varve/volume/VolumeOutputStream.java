package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.FileOperation;
import dev.varve.control.Lease;
import dev.varve.control.Session;
import dev.varve.control.Upload;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * The content of a new file. Nothing shows in the volume before {@link #commit}, and a stream that is closed or
 * cancelled without it, or whose process dies, leaves nothing. After a failed write it cannot be committed.
 *
 * <p>It is buffered, and takes a few MiB however long the file is. One thread at a time may write, and any may cancel.
 */
public final class VolumeOutputStream extends OutputStream {
    private static final int FIRST_BUFFER = 8 << 10;

    /** A file of less than this is stored by a single request. */
    private static final int MAX_BUFFER = 256 << 10;

    private final Session session;
    private final PutOptions options;
    private final Upload.@Nullable NewFile file;
    private final @Nullable MessageDigest digest;

    /** That of a batch, which also does the committing; or else the stream's own, used once the buffer has overflowed. */
    private final Lease lease;

    private final boolean inBatch;

    /** Fair, so that cancelling gets in between two parts of a long write. */
    private final Lock lock = new ReentrantLock(true);

    private byte[] buffer = new byte[0];
    private int filled;

    /** How many of the buffer's bytes the digest has had. */
    private int hashed;

    private long writer = Upload.NO_WRITER;
    private boolean ended;
    private boolean mayBeStored;

    private VolumeOutputStream(
            Session session, Upload.@Nullable NewFile file, PutOptions options, @Nullable Lease batch)
            throws IOException {
        session.checkWritable();
        this.session = session;
        this.options = options;
        this.file = file;
        this.digest = options.needsSha256() ? DigestUtils.getSha256Digest() : null;
        this.lease = batch == null ? session.lease() : batch;
        this.inBatch = batch != null;
    }

    /** It fails at once if the file could not be stored now. Without a path, the commit gives one. */
    static VolumeOutputStream open(Session session, @Nullable String path, PutOptions options) throws IOException {
        VolumeOutputStream stream =
                new VolumeOutputStream(session, path == null ? null : options.at(path), options, null);
        if (stream.file != null) {
            session.call(new Upload.Check(stream.file));
        }
        return stream;
    }

    static VolumeOutputStream inBatch(Session session, String path, PutOptions options, Lease batch)
            throws IOException {
        return new VolumeOutputStream(session, options.at(path), options, batch);
    }

    @Override
    public void write(int value) throws IOException {
        lock.lock();
        try {
            makeRoom();
            buffer[filled++] = (byte) value;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, bytes.length);
        for (int done = 0; done < length; ) {
            lock.lock();
            try {
                int count = Math.min(length - done, makeRoom());
                System.arraycopy(bytes, offset + done, buffer, filled, count);
                filled += count;
                done += count;
            } finally {
                lock.unlock();
            }
        }
    }

    /**
     * The plain SHA-256 of the bytes so far, as 64 hexadecimal digits, from which a path for {@link #commit(String)} can
     * be made.
     *
     * @throws IllegalStateException unless the options ask for the SHA-256
     */
    public String sha256() throws IOException {
        lock.lock();
        try {
            checkRunning();
            Fingerprint sha256 = sha256SoFar();
            if (sha256 == null) {
                throw new IllegalStateException("the stream was opened without PutOptions.withSha256");
            }
            return sha256.toString();
        } finally {
            lock.unlock();
        }
    }

    /**
     * Stores the file under the path that the stream was opened with, and closes the stream, even if that fails. The file
     * is sealed and durable on return.
     *
     * @throws IllegalStateException if the stream was opened without a path
     */
    public FileInfo commit() throws IOException {
        if (file == null) {
            throw new IllegalStateException("the stream was opened without a path, so its commit needs one");
        }
        return store(file);
    }

    /** Like {@link #commit()}, under this path. */
    public FileInfo commit(String path) throws IOException {
        return store(options.at(path));
    }

    /**
     * Closes the stream without storing it. A write that is under way in another thread, and all later calls, fail with
     * {@link Reason#CLOSED}.
     *
     * @return false if a commit came first, and stored the file or may have
     */
    public boolean cancel() {
        lock.lock();
        try {
            close();
            return !mayBeStored;
        } finally {
            lock.unlock();
        }
    }

    /** Discards what was written, unless it has been committed. */
    @Override
    public void close() {
        lock.lock();
        try {
            ended = true;
            buffer = new byte[0];
            if (!inBatch) {
                lease.close();
            } else if (writer != Upload.NO_WRITER) {
                lease.call(new FileOperation.Close(writer));
            }
        } catch (IOException ignored) {
            // The writer has gone with the batch's lease.
        } finally {
            writer = Upload.NO_WRITER;
            lock.unlock();
        }
    }

    /** Stores a stream, and closes this one. No other thread has it. */
    FileInfo put(InputStream content) throws IOException {
        try {
            for (int count = 0; count >= 0; filled += Math.max(0, count)) {
                int room = makeRoom();
                count = content.read(buffer, filled, room);
                if (count == 0) {
                    // Some streams give 0 bytes although more will come. Taking that for the end would seal a truncated
                    // file.
                    int next = content.read();
                    buffer[filled] = (byte) next;
                    count = next < 0 ? -1 : 1;
                }
            }
            return commit();
        } finally {
            close();
        }
    }

    private FileInfo store(Upload.NewFile target) throws IOException {
        lock.lock();
        try {
            checkRunning();
            Fingerprint sha256 = sha256SoFar();
            Fingerprint expected = options.expected();
            if (expected != null && !expected.equals(sha256)) {
                throw target.path()
                        .failure(Reason.MISMATCH, "the content's SHA-256 is " + sha256 + ", and not " + expected);
            }
            Upload.Store store = new Upload.Store(writer, Arrays.copyOf(buffer, filled), target, sha256, !inBatch);
            boolean leased = inBatch || writer != Upload.NO_WRITER;
            mayBeStored = true;
            FileInfo stored = new FileInfo(leased ? lease.call(store) : session.call(store));
            writer = Upload.NO_WRITER;
            return stored;
        } catch (VarveException e) {
            // These can also strike between naming the file and committing it.
            mayBeStored &= ended || e.reason() == Reason.DISCONNECTED || Failures.concernsWholeVolume(e);
            throw e;
        } finally {
            close();
            lock.unlock();
        }
    }

    private @Nullable Fingerprint sha256SoFar() {
        if (digest == null) {
            return null;
        }
        digest.update(buffer, hashed, filled - hashed);
        hashed = filled;
        try {
            return Fingerprint.of(((MessageDigest) digest.clone()).digest());
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("the security provider's SHA-256 cannot be cloned", e);
        }
    }

    /** Returns how many bytes the buffer can take, which is at least one. */
    private int makeRoom() throws IOException {
        checkRunning();
        if (filled == MAX_BUFFER) {
            sendAhead();
        } else if (filled == buffer.length) {
            buffer = Arrays.copyOf(buffer, Math.max(FIRST_BUFFER, Math.min(MAX_BUFFER, 4 * filled)));
        }
        return buffer.length - filled;
    }

    private void sendAhead() throws IOException {
        boolean sent = false;
        try {
            writer = lease.call(new Upload.Append(writer, buffer));
            if (digest != null) {
                digest.update(buffer, hashed, filled - hashed);
            }
            filled = 0;
            hashed = 0;
            sent = true;
        } finally {
            if (!sent) {
                close();
            }
        }
    }

    private void checkRunning() throws VarveException {
        if (ended) {
            throw new VarveException(
                    Reason.CLOSED, "the stream has been committed, closed or cancelled, or has failed");
        }
    }
}
