package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Write-once files in a folder of the host.
 *
 * <p>It avoids {@code FileChannel}, which an interrupt in any thread of an embedding application would close.
 */
public final class LocalStorage implements Storage {
    private static final long NEARLY_FULL = 1 << 20;

    private final Path root;

    public LocalStorage(Path root) {
        this.root = root;
    }

    /** Makes a file's content, or a folder's entries, durable. */
    public static void force(Path path) throws IOException {
        try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    /** Turns the failure of a write beneath {@code folder} into {@link Reason#NO_SPACE} if that is its cause. */
    public static IOException explain(IOException failure, Path folder) {
        // Java reports an errno only as text, possibly translated, so the free space is consulted too.
        String text = String.valueOf(failure.getMessage());
        boolean full = text.contains("No space left")
                || text.contains("quota exceeded")
                || (Files.isDirectory(folder) && folder.toFile().getUsableSpace() < NEARLY_FULL);
        return full
                ? new VarveException(Reason.NO_SPACE, "the disk that holds " + folder + " is full", failure)
                : failure;
    }

    @Override
    public List<String> list(String folder) throws IOException {
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(root.resolve(folder))) {
            for (Path entry : entries) {
                names.add(folder + "/" + entry.getFileName());
            }
        } catch (NoSuchFileException e) {
            return List.of();
        }
        Collections.sort(names);
        return names;
    }

    @Override
    public boolean forget(String name) {
        try (HostFile file = HostEntry.of(root.resolve(name)).open(Libc.O_RDONLY)) {
            file.dropCachedPages();
        } catch (IOException | LinkageError e) {
            // A missing file has nothing cached, and without the C library the cached pages must do.
        }
        return false;
    }

    @Override
    public Appender create(String name) throws IOException {
        Path path = root.resolve(name);
        try {
            makeFolderOf(name);
            Files.createFile(path);
            try {
                return new LocalAppender(new RandomAccessFile(path.toFile(), "rw"), folderOf(name));
            } catch (FileNotFoundException e) {
                // The caller will try this name again.
                Files.delete(path);
                throw e;
            }
        } catch (FileAlreadyExistsException e) {
            throw e;
        } catch (IOException e) {
            throw explain(e, root);
        }
    }

    @Override
    public long size(String name) throws IOException {
        return Files.size(root.resolve(name));
    }

    @Override
    public Instant written(String name) throws IOException {
        return Files.getLastModifiedTime(root.resolve(name)).toInstant();
    }

    @Override
    public int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        // Opening costs microseconds beside a frame's decompression, and no stale handle can hide a lost file.
        Path path = root.resolve(name);
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
            file.seek(position);
            int done = 0;
            while (done < length) {
                int count = file.read(into, offset + done, length - done);
                if (count < 0) {
                    break;
                }
                done += count;
            }
            return done;
        } catch (FileNotFoundException e) {
            throw Files.notExists(path) ? new NoSuchFileException(path.toString()) : e;
        }
    }

    @Override
    public void sync(String name) throws IOException {
        force(root.resolve(name));
        force(folderOf(name));
    }

    @Override
    public void rename(String from, String to) throws IOException {
        try {
            makeFolderOf(to);
            Files.move(root.resolve(from), root.resolve(to), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw explain(e, root);
        }
        force(folderOf(to));
    }

    @Override
    public void delete(String name) throws IOException {
        if (Files.deleteIfExists(root.resolve(name))) {
            force(folderOf(name));
        }
    }

    /** Of two threads that need a new folder, the second waits until it is durable. */
    private synchronized void makeFolderOf(String name) throws IOException {
        if (!Files.isDirectory(folderOf(name))) {
            Files.createDirectory(folderOf(name));
            force(root);
        }
    }

    private Path folderOf(String name) {
        return root.resolve(name.substring(0, name.indexOf('/')));
    }

    private final class LocalAppender implements Appender {
        private final RandomAccessFile file;
        private final Path folder;
        private final AtomicLong length = new AtomicLong();
        private volatile boolean named;

        LocalAppender(RandomAccessFile file, Path folder) {
            this.file = file;
            this.folder = folder;
        }

        @Override
        public void append(byte[] bytes) throws IOException {
            try {
                file.seek(length.get());
                file.write(bytes);
            } catch (IOException e) {
                throw explain(e, root);
            }
            length.addAndGet(bytes.length);
        }

        @Override
        public long length() {
            return length.get();
        }

        @Override
        public void sync() throws IOException {
            file.getFD().sync();
            if (!named) {
                force(folder);
                named = true;
            }
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }
}
