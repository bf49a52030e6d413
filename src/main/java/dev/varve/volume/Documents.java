package dev.varve.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;

/** Stores streams as files, and gives attributes their names among the extended ones. Thread-safe. */
final class Documents {
    private static final String USER = "user.";
    private static final int PERMISSIONS = 0644;

    private final Namespace namespace;
    private final Caller caller;

    Documents(Namespace namespace, Caller caller) {
        this.namespace = namespace;
        this.caller = caller;
    }

    static Name attributeName(String name) throws VarveException {
        if (name.isEmpty()) {
            throw new VarveException(Reason.INVALID, "an attribute needs a name");
        }
        return Name.of(USER + name);
    }

    /** Copies of an entry's attributes, in order of their names. */
    Map<String, byte[]> attributes(Node node) throws IOException {
        Map<String, byte[]> attributes = new TreeMap<>();
        namespace.attributes().metadata(namespace.stat(node)).xattrs().forEach((name, value) -> {
            String text = new String(name.bytes(), UTF_8);
            if (text.startsWith(USER)) {
                attributes.put(text.substring(USER.length()), value.clone());
            }
        });
        return attributes;
    }

    /** Durable on return. */
    FileInfo store(VolumePath path, InputStream content, Map<String, byte[]> attributes, boolean replace)
            throws IOException {
        Map<Name, byte[]> xattrs = new TreeMap<>();
        for (Map.Entry<String, byte[]> attribute : attributes.entrySet()) {
            xattrs.put(attributeName(attribute.getKey()), requireNonNull(attribute.getValue()));
        }
        // Naming the file decides; this only spares reading the stream in vain.
        namespace.attributes().checkXattrs(path, xattrs);
        Node there = namespace.find(path);
        if (there != null && !replace) {
            throw new VarveException(Reason.EXISTS, path + ": exists already");
        }
        if (there != null && there.type() == FileType.FOLDER) {
            throw new VarveException(Reason.IS_A_FOLDER, path + ": is a folder");
        }
        try (ObjectWriter writer = namespace.newContent()) {
            writer.write((into, offset, length) -> readSome(content, into, offset, length), Long.MAX_VALUE);
            StoredObject object = writer.finish();
            Inode inode;
            try {
                inode = name(path, object, xattrs, replace);
            } catch (IOException e) {
                writer.uncount();
                throw e;
            }
            namespace.sync();
            return new FileInfo(path, inode, namespace.state(inode), object.fingerprint());
        }
    }

    private Inode name(VolumePath path, StoredObject object, Map<Name, byte[]> xattrs, boolean replace)
            throws IOException {
        Instant now = namespace.clock().now();
        Metadata metadata =
                new Metadata(FileType.FILE, PERMISSIONS, caller.uid(), caller.gid(), now, now, 0, new byte[0], xattrs);
        namespace.names().createFolders(path.parent(), caller);
        return namespace
                .names()
                .put(path, namespace.attributes().withInheritedAcl(path, metadata), object, replace, caller);
    }

    /** Some streams give 0 bytes although more will come. Taking that for the end would seal a truncated file. */
    private static int readSome(InputStream in, byte[] into, int offset, int length) throws IOException {
        int count = in.read(into, offset, length);
        if (count != 0) {
            return count;
        }
        int next = in.read();
        if (next < 0) {
            return -1;
        }
        into[offset] = (byte) next;
        return 1;
    }
}
