package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.InitialLock;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The operations that store a new, sealed file. A small one takes a single {@link Store}. A larger one is sent ahead by
 * {@link Append} under a {@link Lease}, and nothing of it shows before its {@link Store}.
 */
public sealed interface Upload<R> extends Operation<R> {
    /** Stands for the writer of a file of which nothing has been sent ahead. */
    long NO_WRITER = 0;

    /** Only a store that asks for it waits for a commit. */
    @Override
    default R runDurably(Engine engine, Caller caller, Client<None> client) throws IOException {
        return run(engine, caller, client);
    }

    /** All that a new file gets besides its content. */
    record NewFile(VolumePath path, Map<Name, byte[]> xattrs, boolean replace, InitialLock lock) {
        /** Naming the file decides; this only spares storing its content in vain. */
        void check(Namespace namespace) throws IOException {
            namespace.attributes().checkXattrs(path, xattrs);
            lock.check(path, namespace.clock());
            Node there = namespace.find(path);
            if (there != null && !replace) {
                throw path.failure(Reason.EXISTS, "exists already");
            }
            if (there != null) {
                Tree.checkKind(there, false);
            }
        }

        Inode name(Namespace namespace, StoredObject content, Caller caller) throws IOException {
            Instant now = namespace.clock().now();
            Metadata metadata =
                    new Metadata(FileType.FILE, 0644, caller.uid(), caller.gid(), now, now, 0, new byte[0], xattrs);
            namespace.names().createFolders(path.parent(), caller);
            return namespace
                    .names()
                    .put(
                            path,
                            namespace.attributes().withInheritedAcl(path, metadata),
                            content,
                            0,
                            replace,
                            lock,
                            caller);
        }
    }

    /** Refuses now what a store would refuse. */
    record Check(NewFile file) implements Upload<None> {
        @Override
        public boolean changes() {
            return false;
        }

        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            file.check(engine.namespace());
            engine.namespace().newContent().close();
            return new None();
        }
    }

    /** Gives the handle of the writer, which it opens if need be. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record Append(long writer, byte[] bytes) implements Upload<Long> {
        @Override
        public Long run(Engine engine, Caller caller, Client<None> client) throws IOException {
            long handle = writer == NO_WRITER
                    ? client.handles().add(UploadWriter.open(engine, client.handles().served))
                    : writer;
            try {
                client.handles().get(handle, UploadWriter.class).content().write(bytes, 0, bytes.length);
                return handle;
            } catch (IOException | RuntimeException e) {
                client.handles().close(handle);
                throw e;
            }
        }
    }

    /** Ends the content with these bytes, names it, and closes the writer even if that fails. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record Store(
            long writer,
            byte[] bytes,
            NewFile file,
            @Nullable Fingerprint sha256,
            boolean durable) implements Upload<Described> {
        @Override
        public Described run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Described stored;
            if (writer == NO_WRITER) {
                file.check(namespace);
                // It ends with this request, so it need not wait behind the writers that stay open.
                try (ObjectWriter content = namespace.newContent()) {
                    stored = store(namespace, content, caller);
                }
            } else {
                try {
                    stored = store(
                            namespace,
                            client.handles().get(writer, UploadWriter.class).content(),
                            caller);
                } finally {
                    client.handles().close(writer);
                }
            }
            if (durable) {
                namespace.sync();
            }
            return stored;
        }

        private Described store(Namespace namespace, ObjectWriter content, Caller caller) throws IOException {
            content.write(bytes, 0, bytes.length);
            StoredObject object = content.finish();
            Inode inode;
            try {
                inode = file.name(namespace, object, caller);
            } catch (IOException e) {
                content.uncount();
                throw e;
            }
            if (sha256 != null) {
                namespace.checksums().keep(object, sha256);
            }
            Node node = new Node(file.path(), inode.number(), FileType.FILE);
            return new Described(node, ListRequest.describe(namespace, inode, object.fingerprint()));
        }
    }
}
