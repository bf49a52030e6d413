package dev.varve.nio;

import static java.util.Objects.requireNonNull;

import dev.varve.control.Query;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A folder's entries in order of their names' bytes, fetched a page at a time. */
final class FolderStream implements DirectoryStream<Path> {
    private final FilePath folder;
    private final Filter<? super Path> filter;
    private final Cursor<Node> entries;
    private final AtomicBoolean iterated = new AtomicBoolean();
    private volatile boolean closed;

    FolderStream(FilePath folder, Filter<? super Path> filter) throws IOException {
        this.folder = folder;
        this.filter = requireNonNull(filter);
        VolumeFileSystem fileSystem = folder.getFileSystem();
        Node node = fileSystem.existing(folder, true).node();
        if (node.type() != FileType.FOLDER) {
            throw new NotDirectoryException(folder.toString());
        }
        entries = new Cursor<>(last ->
                fileSystem.call(folder, null, new Query.Entries(node, (last == null ? node : last).path(), false)));
    }

    @Override
    public Iterator<Path> iterator() {
        if (closed || iterated.getAndSet(true)) {
            throw new IllegalStateException("the stream is closed, or has given its iterator");
        }
        return new Iterator<>() {
            private @Nullable Path next;
            private boolean ended;

            @Override
            public synchronized boolean hasNext() {
                if (next == null && !ended) {
                    next = nextAccepted();
                    ended = next == null;
                }
                return !ended;
            }

            @Override
            public synchronized Path next() {
                Path entry = hasNext() ? next : null;
                if (entry == null) {
                    throw new NoSuchElementException();
                }
                next = null;
                return entry;
            }
        };
    }

    @Override
    public void close() {
        closed = true;
    }

    private @Nullable Path nextAccepted() {
        try {
            for (Node node = closed ? null : entries.next(); node != null; node = entries.next()) {
                Path entry = folder.resolve(
                        FilePath.of(folder.getFileSystem(), node.path().name().bytes()));
                if (filter.accept(entry)) {
                    return entry;
                }
            }
            return null;
        } catch (IOException e) {
            throw new DirectoryIteratorException(e);
        }
    }
}
