package dev.varve.nio;

import dev.varve.control.Query;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import org.jspecify.annotations.Nullable;

/** A volume as a file store. Its sizes are those of the disk that holds it. */
final class Store extends FileStore {
    private final VolumeFileSystem fileSystem;

    Store(VolumeFileSystem fileSystem) {
        this.fileSystem = fileSystem;
    }

    @Override
    public String name() {
        return fileSystem.folder().toString();
    }

    @Override
    public String type() {
        return Uris.SCHEME;
    }

    @Override
    public boolean isReadOnly() {
        return fileSystem.isReadOnly();
    }

    @Override
    public long getTotalSpace() throws IOException {
        return state().totalBytes();
    }

    @Override
    public long getUsableSpace() throws IOException {
        return state().availableBytes();
    }

    @Override
    public long getUnallocatedSpace() throws IOException {
        return getUsableSpace();
    }

    @Override
    public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
        return type.isAssignableFrom(PosixView.class) || type.isAssignableFrom(UserView.class);
    }

    @Override
    public boolean supportsFileAttributeView(String name) {
        return VolumeFileSystem.VIEWS.contains(name);
    }

    @Override
    public <V extends FileStoreAttributeView> @Nullable V getFileStoreAttributeView(Class<V> type) {
        return null;
    }

    @Override
    public Object getAttribute(String attribute) throws IOException {
        return switch (attribute) {
            case "totalSpace" -> getTotalSpace();
            case "usableSpace", "unallocatedSpace" -> getUsableSpace();
            default -> throw new UnsupportedOperationException("a volume has no attribute " + Name.quote(attribute));
        };
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Store that && name().equals(that.name());
    }

    @Override
    public int hashCode() {
        return name().hashCode();
    }

    @Override
    public String toString() {
        return name() + " (" + type() + ")";
    }

    private Query.State state() throws IOException {
        return fileSystem.call(fileSystem.getPath("/"), null, new Query.Status());
    }
}
