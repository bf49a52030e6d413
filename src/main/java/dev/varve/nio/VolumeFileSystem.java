package dev.varve.nio;

import dev.varve.VarveException;
import dev.varve.control.Described;
import dev.varve.control.Operation;
import dev.varve.control.Query;
import dev.varve.control.Session;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The file system of one session, which it closes. Thread-safe. */
public final class VolumeFileSystem extends FileSystem {
    static final Set<String> VIEWS = Set.of("basic", "owner", "posix", "user");

    private final PathOperations provider;
    private final Session session;

    public VolumeFileSystem(PathOperations provider, Session session) {
        this.provider = provider;
        this.session = session;
    }

    /** Lets URIs name this file system, unless they name another one of the same volume. */
    public VolumeFileSystem register() {
        provider.register(this);
        return this;
    }

    @Override
    public FileSystemProvider provider() {
        return provider;
    }

    @Override
    public void close() throws IOException {
        session.close();
    }

    @Override
    public boolean isOpen() {
        return session.isOpen();
    }

    @Override
    public boolean isReadOnly() {
        try {
            return session.isReadOnly();
        } catch (IOException e) {
            // A volume that cannot be reached takes no change.
            return true;
        }
    }

    @Override
    public String getSeparator() {
        return "/";
    }

    @Override
    public Iterable<Path> getRootDirectories() {
        return List.of(getPath("/"));
    }

    @Override
    public Iterable<FileStore> getFileStores() {
        return List.of(new Store(this));
    }

    @Override
    public Set<String> supportedFileAttributeViews() {
        return VIEWS;
    }

    @Override
    public Path getPath(String first, String... more) {
        StringBuilder text = new StringBuilder(first);
        for (String part : more) {
            text.append(text.isEmpty() || part.isEmpty() ? "" : "/").append(part);
        }
        try {
            return FilePath.of(this, Name.utf8(text.toString()));
        } catch (VarveException e) {
            throw new InvalidPathException(text.toString(), "a path must be valid Unicode");
        }
    }

    /** The host's matchers go by a path's text alone, and its separator is the same. */
    @Override
    public PathMatcher getPathMatcher(String syntaxAndPattern) {
        return FileSystems.getDefault().getPathMatcher(syntaxAndPattern);
    }

    /** Owners are the host's users and groups, by number. */
    @Override
    public UserPrincipalLookupService getUserPrincipalLookupService() {
        return FileSystems.getDefault().getUserPrincipalLookupService();
    }

    @Override
    public WatchService newWatchService() {
        throw new UnsupportedOperationException("a volume's file system cannot be watched");
    }

    Session session() {
        return session;
    }

    Path folder() {
        return session.folder();
    }

    /** Makes a request about a path, or about two. */
    <R> R call(Path path, @Nullable Path other, Operation<R> operation) throws IOException {
        return Exceptions.translating(path, other, () -> session.call(operation));
    }

    /** Where a path leads. The folder that holds it must exist. */
    Query.Resolved resolve(FilePath path, boolean follow) throws IOException {
        return call(path, null, new Query.Resolve(path.toAbsolutePath().bytes(), follow));
    }

    Described existing(FilePath path, boolean follow) throws IOException {
        Described entry = resolve(path, follow).entry();
        if (entry == null) {
            throw new NoSuchFileException(path.toString());
        }
        return entry;
    }
}
