package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectWriter;
import dev.varve.dedup.StoredObject;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Caller;
import dev.varve.namespace.Entry;
import dev.varve.namespace.FileType;
import dev.varve.namespace.Inode;
import dev.varve.namespace.Metadata;
import dev.varve.namespace.Name;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Node;
import dev.varve.namespace.OpenFile;
import dev.varve.namespace.VolumePath;
import dev.varve.volume.engine.Companion;
import dev.varve.volume.engine.Engine;
import dev.varve.volume.engine.EngineOptions;
import dev.varve.volume.engine.VolumeConfig;
import dev.varve.volume.engine.VolumeFolder;
import dev.varve.volume.gc.AutoCollector;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A Varve volume, open inside this application.
 *
 * <p>All methods are thread-safe. Every change is atomic, and durable when its method returns. Paths are absolute,
 * with {@code /} between names, and stored as UTF-8. A failure that Varve can name is a {@link VarveException}.
 *
 * <p>One process owns a volume at a time. While this one does, {@code varve} commands reach the volume through it.
 */
public final class Volume implements Closeable {
    private static final String USER = "user.";
    private static final int FILE_PERMISSIONS = 0644;

    private final Engine engine;
    private final Namespace namespace;
    private final Caller caller = Caller.self();
    private final List<Closeable> companions = new ArrayList<>();

    private Volume(Engine engine) {
        this.engine = engine;
        this.namespace = engine.namespace();
    }

    /** Makes a volume with the default settings in a new or empty folder, and opens it. {@code varve init} has more. */
    public static Volume create(Path folder) throws IOException {
        VolumeFolder.create(folder, VolumeConfig.defaults(), EngineOptions.of(EngineOptions.Access.READ_WRITE));
        return open(folder);
    }

    /** Opens a volume, recovering from a crash if there was one. */
    public static Volume open(Path folder) throws IOException {
        Volume volume = new Volume(Engine.open(folder, EngineOptions.of(EngineOptions.Access.READ_WRITE)));
        try {
            for (Companion companion : ServiceLoader.load(Companion.class, Volume.class.getClassLoader())) {
                volume.companions.add(companion.start(volume.engine));
            }
            volume.companions.add(AutoCollector.start(volume.engine));
            return volume;
        } catch (IOException | RuntimeException e) {
            volume.close();
            throw e;
        }
    }

    /** Stores a stream as a new, sealed file, making its folders if need be. The stream is read to its end, not closed. */
    public FileInfo put(String path, InputStream content) throws IOException {
        return put(path, content, Map.of());
    }

    /** Stores a new file together with attributes. */
    public FileInfo put(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return store(VolumePath.of(path), content, attributes, false);
    }

    /** Like {@link #put}, but a file that is at the path gives way, unless it is locked. */
    public FileInfo replace(String path, InputStream content, Map<String, byte[]> attributes) throws IOException {
        return store(VolumePath.of(path), content, attributes, true);
    }

    /** Opens a file for reading. Every byte is verified, and the channel outlives the file's deletion. Close it. */
    public SeekableByteChannel get(String path) throws IOException {
        OpenFile file = namespace.files().open(lookup(path), false);
        try {
            return new ContentChannel(file, namespace.stat(file.node()).size());
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    public boolean exists(String path) throws IOException {
        engine.checkNotClosing();
        return namespace.find(VolumePath.of(path)) != null;
    }

    public FileInfo stat(String path) throws IOException {
        return info(lookup(path));
    }

    /** A folder's entries in order of their names' bytes, fetched as the stream is consumed. */
    public Stream<FileInfo> list(String path) throws IOException {
        Node folder = lookup(path);
        return Stream.iterate(
                        namespace.list(folder, null, 256), page -> !page.isEmpty(), page -> nextPage(folder, page))
                .flatMap(List::stream)
                .flatMap(entry -> describe(folder, entry).stream());
    }

    /** An entry's attributes. On a mount they are the extended attributes of the same names after {@code user.}. */
    public Map<String, byte[]> attributes(String path) throws IOException {
        Map<String, byte[]> attributes = new TreeMap<>();
        namespace.attributes().metadata(namespace.stat(lookup(path))).xattrs().forEach((name, value) -> {
            String text = new String(name.bytes(), UTF_8);
            if (text.startsWith(USER)) {
                attributes.put(text.substring(USER.length()), value.clone());
            }
        });
        return attributes;
    }

    public void setAttribute(String path, String name, byte[] value) throws IOException {
        namespace
                .attributes()
                .setXattr(lookup(path), attributeName(name), requireNonNull(value), Attributes.Expect.ANY);
        namespace.sync();
    }

    public void removeAttribute(String path, String name) throws IOException {
        namespace.attributes().setXattr(lookup(path), attributeName(name), null, Attributes.Expect.PRESENT);
        namespace.sync();
    }

    /** Deletes a file or an empty folder, unless it is locked. {@code varve gc} frees its space. */
    public void delete(String path) throws IOException {
        Node node = lookup(path);
        namespace.names().delete(node.path(), node.type() == FileType.FOLDER, caller);
        namespace.sync();
    }

    /** Locks an entry, and all that exists beneath it, until a time. Retention can only be lengthened. */
    public void retain(String path, Instant until) throws IOException {
        namespace.retention().retain(VolumePath.of(path), until, caller);
        namespace.sync();
    }

    /** Locks an entry, and all that exists beneath it, until the hold is released. */
    public void hold(String path) throws IOException {
        namespace.retention().hold(VolumePath.of(path), true, caller);
        namespace.sync();
    }

    /** Releases the legal holds on an entry and on all beneath it. Retention stays. */
    public void releaseHold(String path) throws IOException {
        namespace.retention().hold(VolumePath.of(path), false, caller);
        namespace.sync();
    }

    /** Lets go of the volume. Calls that are still under way fail; each has then taken effect wholly or not at all. */
    @Override
    public synchronized void close() throws IOException {
        try (engine) {
            while (!companions.isEmpty()) {
                companions.remove(0).close();
            }
        }
    }

    private FileInfo store(VolumePath path, InputStream content, Map<String, byte[]> attributes, boolean replace)
            throws IOException {
        Map<Name, byte[]> xattrs = new TreeMap<>();
        for (Map.Entry<String, byte[]> attribute : attributes.entrySet()) {
            xattrs.put(attributeName(attribute.getKey()), attribute.getValue());
        }
        if (namespace.find(path) != null && !replace) {
            throw new VarveException(Reason.EXISTS, path + ": exists already");
        }
        try (ObjectWriter writer = namespace.newContent()) {
            writer.write(content::read, Long.MAX_VALUE);
            StoredObject object = writer.finish();
            Instant now = namespace.clock().now();
            Metadata metadata = new Metadata(
                    FileType.FILE, FILE_PERMISSIONS, caller.uid(), caller.gid(), now, now, 0, new byte[0], xattrs);
            namespace.names().createFolders(path.parent(), caller);
            Inode inode = namespace.names().put(path, metadata, object, replace, caller);
            namespace.sync();
            return new FileInfo(path, inode, namespace.state(inode), object.fingerprint());
        }
    }

    private Node lookup(String path) throws IOException {
        engine.checkNotClosing();
        return namespace.lookup(VolumePath.of(path));
    }

    private FileInfo info(Node node) throws IOException {
        Inode inode = namespace.stat(node);
        return new FileInfo(node.path(), inode, namespace.state(inode), namespace.fingerprint(node));
    }

    private List<Entry> nextPage(Node folder, List<Entry> page) {
        try {
            return namespace.list(folder, page.get(page.size() - 1).name(), 256);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Empty if the entry has been deleted since it was listed. */
    private Optional<FileInfo> describe(Node folder, Entry entry) {
        try {
            return Optional.of(info(new Node(folder.path().child(entry.name()), entry.inode(), entry.type())));
        } catch (IOException e) {
            if (VarveException.is(e, Reason.NOT_FOUND)) {
                return Optional.empty();
            }
            throw new UncheckedIOException(e);
        }
    }

    private static Name attributeName(String name) throws VarveException {
        if (name.isEmpty()) {
            throw new VarveException(Reason.INVALID, "an attribute needs a name");
        }
        return Name.of(USER + name);
    }
}
