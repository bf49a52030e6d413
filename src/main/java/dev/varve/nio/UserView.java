package dev.varve.nio;

import dev.varve.control.At;
import dev.varve.control.Edit;
import dev.varve.control.Query;
import dev.varve.control.UserNames;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The view {@code user}. Its attributes are those of the Java API, and the {@code user.} ones of a mount. */
record UserView(FilePath path, boolean follow) implements UserDefinedFileAttributeView, NamedView {
    @Override
    public String name() {
        return "user";
    }

    @Override
    public List<String> list() throws IOException {
        return List.copyOf(all().keySet());
    }

    @Override
    public int size(String name) throws IOException {
        return value(all(), name).length;
    }

    @Override
    public int read(String name, ByteBuffer target) throws IOException {
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("the buffer is read-only");
        }
        byte[] value = value(all(), name);
        if (value.length > target.remaining()) {
            throw new FileSystemException(path.toString(), null, "the buffer is too small for " + Name.quote(name));
        }
        target.put(value);
        return value.length;
    }

    @Override
    public int write(String name, ByteBuffer source) throws IOException {
        byte[] value = new byte[source.remaining()];
        source.get(source.position(), value);
        change(name, value);
        source.position(source.limit());
        return value.length;
    }

    @Override
    public void delete(String name) throws IOException {
        change(name, null);
    }

    @Override
    public Map<String, Object> readAll(List<String> wanted) throws IOException {
        Map<String, byte[]> all = all();
        Map<String, Object> values = new HashMap<>();
        for (String name : wanted.contains("*") ? all.keySet() : wanted) {
            values.put(name, value(all, name));
        }
        return values;
    }

    @Override
    public void set(String attribute, Object value) throws IOException {
        write(attribute, value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : (ByteBuffer) value);
    }

    private Map<String, byte[]> all() throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        return fileSystem.call(
                path,
                null,
                new Query.UserAttributes(fileSystem.resolve(path, follow).path(), At.PRESENT));
    }

    private byte[] value(Map<String, byte[]> all, String name) throws FileSystemException {
        byte[] value = all.get(name);
        if (value == null) {
            throw new FileSystemException(path.toString(), null, "has no attribute " + Name.quote(name));
        }
        return value;
    }

    private void change(String name, byte @Nullable [] value) throws IOException {
        VolumeFileSystem fileSystem = path.getFileSystem();
        Name xattr = Exceptions.translating(path, null, () -> UserNames.of(name));
        fileSystem.call(
                path, null, new Edit.SetXattr(fileSystem.resolve(path, follow).path(), xattr, value));
    }
}
