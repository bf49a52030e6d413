package dev.varve.nio;

import static java.util.Objects.requireNonNull;

import dev.varve.control.Described;
import dev.varve.control.Edit;
import dev.varve.control.Query;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.LinkOption;
import java.nio.file.NotLinkException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** All of the provider of {@code varve:} URIs but the opening of a volume, which takes the options of the Java API. */
public abstract class PathOperations extends FileSystemProvider {
    /** The file systems that URIs name, by the real paths of their volumes. Closed ones go at the next opening. */
    private final Map<Path, VolumeFileSystem> open = new ConcurrentHashMap<>();

    @Override
    public String getScheme() {
        return Uris.SCHEME;
    }

    @Override
    public VolumeFileSystem getFileSystem(URI uri) {
        VolumeFileSystem found = find(folderOf(uri));
        if (found == null) {
            throw new FileSystemNotFoundException(uri + " is not open; FileSystems.newFileSystem opens it");
        }
        return found;
    }

    @Override
    public Path getPath(URI uri) {
        return FilePath.of(getFileSystem(uri), Uris.path(uri));
    }

    @Override
    public SeekableByteChannel newByteChannel(
            Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes) throws IOException {
        return newFileChannel(path, options, attributes);
    }

    @Override
    public FileChannel newFileChannel(Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
            throws IOException {
        return VolumeChannel.open(FilePath.cast(path), new OpenMode(options), permissions(attributes, 0666));
    }

    @Override
    public DirectoryStream<Path> newDirectoryStream(Path folder, DirectoryStream.Filter<? super Path> filter)
            throws IOException {
        return new FolderStream(FilePath.cast(folder), filter);
    }

    @Override
    public void createDirectory(Path folder, FileAttribute<?>... attributes) throws IOException {
        create(FilePath.cast(folder), FileType.FOLDER, permissions(attributes, 0777), new byte[0]);
    }

    @Override
    public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes) throws IOException {
        if (attributes.length > 0) {
            throw new UnsupportedOperationException("a symbolic link takes no attributes");
        }
        create(
                FilePath.cast(link),
                FileType.SYMLINK,
                0777,
                FilePath.cast(target).bytes());
    }

    @Override
    public void createLink(Path link, Path existing) throws IOException {
        VolumeFileSystem fileSystem = FilePath.cast(link).getFileSystem();
        if (!FilePath.cast(existing).getFileSystem().folder().equals(fileSystem.folder())) {
            throw new FileSystemException(link.toString(), existing.toString(), "they are in different volumes");
        }
        VolumePath first = entry(existing, false).node().path();
        Query.Resolved second = fileSystem.resolve(FilePath.cast(link), false);
        if (second.entry() != null) {
            throw new FileAlreadyExistsException(link.toString());
        }
        fileSystem.call(link, null, new Edit.Link(first, second.path()));
    }

    @Override
    public Path readSymbolicLink(Path link) throws IOException {
        Described entry = entry(link, false);
        if (entry.node().type() != FileType.SYMLINK) {
            throw new NotLinkException(link.toString());
        }
        return FilePath.of(FilePath.cast(link).getFileSystem(), entry.details().target());
    }

    @Override
    public void delete(Path path) throws IOException {
        VolumeFileSystem fileSystem = FilePath.cast(path).getFileSystem();
        fileSystem.call(
                path,
                null,
                new Edit.Delete(fileSystem.resolve(FilePath.cast(path), false).path()));
    }

    @Override
    public void copy(Path source, Path target, CopyOption... options) throws IOException {
        new Transfer(FilePath.cast(source), FilePath.cast(target), options, StandardCopyOption.ATOMIC_MOVE).copy();
    }

    @Override
    public void move(Path source, Path target, CopyOption... options) throws IOException {
        new Transfer(FilePath.cast(source), FilePath.cast(target), options, StandardCopyOption.COPY_ATTRIBUTES).move();
    }

    @Override
    public boolean isSameFile(Path path, Path other) throws IOException {
        return FilePath.cast(path).equals(other)
                || (requireNonNull(other) instanceof FilePath
                        && readAttributes(path, BasicFileAttributes.class)
                                .fileKey()
                                .equals(readAttributes(other, BasicFileAttributes.class)
                                        .fileKey()));
    }

    @Override
    public boolean isHidden(Path path) {
        Path name = FilePath.cast(path).getFileName();
        return name != null && name.toString().startsWith(".");
    }

    @Override
    public FileStore getFileStore(Path path) throws IOException {
        entry(path, true);
        return new Store(FilePath.cast(path).getFileSystem());
    }

    /** Permissions are not checked, as for root. Writing is a matter of the write-once rules. */
    @Override
    public void checkAccess(Path path, AccessMode... modes) throws IOException {
        Described entry = entry(path, true);
        for (AccessMode mode : modes) {
            boolean allowed = switch (mode) {
                case READ -> true;
                case WRITE -> isWritable(FilePath.cast(path), entry);
                case EXECUTE ->
                    entry.node().type() == FileType.FOLDER || (entry.details().permissions() & 0111) != 0;
            };
            if (!allowed) {
                throw new AccessDeniedException(path.toString());
            }
        }
    }

    @Override
    public <V extends FileAttributeView> @Nullable V getFileAttributeView(
            Path path, Class<V> type, LinkOption... options) {
        String name = Map.<Class<?>, String>of(
                        BasicFileAttributeView.class,
                        "basic",
                        FileOwnerAttributeView.class,
                        "owner",
                        PosixFileAttributeView.class,
                        "posix",
                        UserDefinedFileAttributeView.class,
                        "user")
                .get(type);
        return name == null ? null : type.cast(view(path, name, options));
    }

    @Override
    public <A extends BasicFileAttributes> A readAttributes(Path path, Class<A> type, LinkOption... options)
            throws IOException {
        if (!type.isAssignableFrom(PosixFileAttributes.class)) {
            throw new UnsupportedOperationException("a volume has no " + type.getSimpleName());
        }
        return type.cast(new PosixView("posix", FilePath.cast(path), follows(options)).readAttributes());
    }

    @Override
    public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options) throws IOException {
        int colon = attributes.indexOf(':');
        return view(path, colon < 0 ? "basic" : attributes.substring(0, colon), options)
                .readAll(List.of(attributes.substring(colon + 1).split(",", -1)));
    }

    @Override
    public void setAttribute(Path path, String attribute, Object value, LinkOption... options) throws IOException {
        int colon = attribute.indexOf(':');
        view(path, colon < 0 ? "basic" : attribute.substring(0, colon), options)
                .set(attribute.substring(colon + 1), value);
    }

    protected static Path folderOf(URI uri) {
        return Uris.folder(uri);
    }

    /** The file system that URIs of this folder name, or null. */
    protected final @Nullable VolumeFileSystem find(Path folder) {
        try {
            VolumeFileSystem found = open.get(folder.toRealPath());
            return found != null && found.isOpen() ? found : null;
        } catch (IOException e) {
            return null;
        }
    }

    final synchronized void register(VolumeFileSystem fileSystem) {
        open.values().removeIf(other -> !other.isOpen());
        if (fileSystem.isOpen()) {
            open.putIfAbsent(fileSystem.folder(), fileSystem);
        }
    }

    static boolean follows(LinkOption... options) {
        return List.of(options).isEmpty();
    }

    private static Described entry(Path path, boolean follow) throws IOException {
        return FilePath.cast(path).getFileSystem().existing(FilePath.cast(path), follow);
    }

    private static NamedView view(Path path, String name, LinkOption... options) {
        if (!VolumeFileSystem.VIEWS.contains(name)) {
            throw new UnsupportedOperationException("a volume has no view " + Name.quote(name));
        }
        return name.equals("user")
                ? new UserView(FilePath.cast(path), follows(options))
                : new PosixView(name, FilePath.cast(path), follows(options));
    }

    private static void create(FilePath path, FileType type, int permissions, byte[] target) throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        fileSystem.call(
                path, null, new Edit.Create(fileSystem.resolve(path, false).path(), type, permissions, target));
    }

    private static boolean isWritable(FilePath path, Described entry) throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        return !fileSystem.isReadOnly()
                && (entry.node().type() != FileType.FILE
                        || fileSystem.call(path, null, new Query.IsWritable(entry.node())));
    }

    private static int permissions(FileAttribute<?>[] attributes, int otherwise) {
        int permissions = otherwise;
        for (FileAttribute<?> attribute : attributes) {
            if (!attribute.name().equals("posix:permissions")) {
                throw new UnsupportedOperationException(attribute.name() + " cannot be set when an entry is created");
            }
            permissions = EntryAttributes.bits((Set<?>) attribute.value());
        }
        return permissions;
    }
}
