package dev.varve.nio;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.control.At;
import dev.varve.control.Edit;
import dev.varve.control.FileHandle;
import dev.varve.control.Query;
import dev.varve.namespace.inode.FileType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystemException;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An open file. What is written is durable after {@link #force} or closing. Unlike the host's channels, it is not closed
 * by an interrupt, and it can be neither mapped nor locked.
 */
final class VolumeChannel extends FileChannel {
    private static final int TRANSFER = 256 << 10;

    private final FilePath path;
    private final OpenMode mode;

    /** Null for a folder, which programs open in order to force it. */
    private final @Nullable FileHandle file;

    @GuardedBy("this")
    private long position;

    private interface Use<T> {
        T of(FileHandle file) throws IOException;
    }

    private VolumeChannel(FilePath path, OpenMode mode, @Nullable FileHandle file) {
        this.path = path;
        this.mode = mode;
        this.file = file;
    }

    static FileChannel open(FilePath path, OpenMode mode, int permissions) throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        Query.Resolved real = fileSystem.resolve(path, mode.follows());
        if (!mode.writes() && real.entry() != null && real.entry().node().type() == FileType.FOLDER) {
            return new VolumeChannel(path, mode, null);
        }
        FileHandle file = Exceptions.translating(
                path,
                null,
                () -> mode.writes()
                        ? FileHandle.toWrite(fileSystem.session(), mode.toWrite(real.path(), permissions))
                        : FileHandle.toRead(fileSystem.session(), real.path(), At.PRESENT));
        if (mode.has(StandardOpenOption.DELETE_ON_CLOSE)) {
            try {
                // The handle outlives the name, as it does on the host.
                fileSystem.call(path, null, new Edit.Delete(real.path()));
            } catch (IOException | RuntimeException e) {
                file.close();
                throw e;
            }
        }
        return new VolumeChannel(path, mode, file);
    }

    @Override
    public synchronized int read(ByteBuffer target) throws IOException {
        int count = read(target, position);
        position += Math.max(0, count);
        return count;
    }

    @Override
    public int read(ByteBuffer target, long at) throws IOException {
        checkNotNegative(at);
        checkReadable();
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("the buffer is read-only");
        }
        int start = target.position();
        return use(open -> {
            open.read(at, target);
            return target.position() == start && target.hasRemaining() ? -1 : target.position() - start;
        });
    }

    @Override
    public synchronized long read(ByteBuffer[] targets, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, targets.length);
        long total = 0;
        for (int i = offset; i < offset + length; i++) {
            int count = read(targets[i]);
            total += Math.max(0, count);
            if (targets[i].hasRemaining()) {
                return total == 0 ? count : total;
            }
        }
        return total;
    }

    @Override
    public synchronized int write(ByteBuffer source) throws IOException {
        int count = write(source, position);
        position += count;
        return count;
    }

    /** As on Linux, a channel that appends does so whatever the position. */
    @Override
    public int write(ByteBuffer source, long at) throws IOException {
        checkNotNegative(at);
        checkWritable();
        int count = source.remaining();
        return use(open -> {
            open.write(mode.has(StandardOpenOption.APPEND) ? -1 : at, source);
            if (mode.forcesEachWrite()) {
                open.force();
            }
            return count;
        });
    }

    @Override
    public synchronized long write(ByteBuffer[] sources, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, sources.length);
        long total = 0;
        for (int i = offset; i < offset + length; i++) {
            total += write(sources[i]);
        }
        return total;
    }

    @Override
    public synchronized long position() throws IOException {
        checkOpen();
        return mode.has(StandardOpenOption.APPEND) ? size() : position;
    }

    @Override
    public synchronized FileChannel position(long newPosition) throws IOException {
        checkOpen();
        checkNotNegative(newPosition);
        position = newPosition;
        return this;
    }

    @Override
    public long size() throws IOException {
        checkOpen();
        return file == null ? 0 : use(FileHandle::size);
    }

    @Override
    public synchronized FileChannel truncate(long size) throws IOException {
        checkNotNegative(size);
        checkWritable();
        position = Math.min(position, size);
        return use(open -> {
            if (size < open.size()) {
                open.truncate(size);
            }
            return this;
        });
    }

    @Override
    public void force(boolean metadata) throws IOException {
        checkOpen();
        if (mode.writes()) {
            use(open -> {
                open.force();
                return this;
            });
        }
    }

    @Override
    public long transferTo(long at, long count, WritableByteChannel target) throws IOException {
        checkNotNegative(Math.min(at, count));
        checkReadable();
        ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(count, TRANSFER));
        long done = 0;
        while (done < count && read(buffer.clear().limit((int) Math.min(count - done, TRANSFER)), at + done) > 0) {
            done += target.write(buffer.flip());
            if (buffer.hasRemaining()) {
                break;
            }
        }
        return done;
    }

    @Override
    public long transferFrom(ReadableByteChannel source, long at, long count) throws IOException {
        checkNotNegative(Math.min(at, count));
        checkWritable();
        if (at > size()) {
            return 0;
        }
        ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(count, TRANSFER));
        long done = 0;
        while (done < count && source.read(buffer.clear().limit((int) Math.min(count - done, TRANSFER))) > 0) {
            done += write(buffer.flip(), at + done);
        }
        return done;
    }

    @Override
    public MappedByteBuffer map(MapMode how, long at, long size) {
        throw new UnsupportedOperationException("a file in a volume can be mapped only through a mount");
    }

    @Override
    public FileLock lock(long at, long size, boolean shared) {
        throw new UnsupportedOperationException("a file in a volume takes such locks only through a mount");
    }

    @Override
    public FileLock tryLock(long at, long size, boolean shared) {
        return lock(at, size, shared);
    }

    @Override
    protected void implCloseChannel() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    private <T> T use(Use<T> use) throws IOException {
        if (file == null) {
            throw new FileSystemException(path.toString(), null, "is a folder");
        }
        try {
            return Exceptions.translating(path, null, () -> use.of(file));
        } catch (ClosedFileSystemException e) {
            throw (IOException) new ClosedChannelException().initCause(e);
        }
    }

    private void checkOpen() throws ClosedChannelException {
        if (!isOpen() || !path.getFileSystem().isOpen()) {
            throw new ClosedChannelException();
        }
    }

    private void checkReadable() throws ClosedChannelException {
        checkOpen();
        if (!mode.reads()) {
            throw new NonReadableChannelException();
        }
    }

    private void checkWritable() throws ClosedChannelException {
        checkOpen();
        if (!mode.writes()) {
            throw new NonWritableChannelException();
        }
    }

    private static void checkNotNegative(long number) {
        if (number < 0) {
            throw new IllegalArgumentException("a position or a size cannot be negative");
        }
    }
}
