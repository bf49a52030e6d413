package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.ByteSource;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The operations of a {@link FileHandle}. Only {@link Force} makes what was written durable. */
public sealed interface FileOperation<R> extends Operation<R> {
    /** What is taken from the permissions of a new entry, unless its folder has a default ACL. */
    int UMASK = 022;

    @Override
    default boolean changes() {
        return false;
    }

    @Override
    default R runDurably(Engine engine, Caller caller, Client<None> client) throws IOException {
        return run(engine, caller, client);
    }

    /** The fingerprint is null for a draft that is being written. */
    record Opened(
            long handle, Node node, long size, @Nullable Fingerprint fingerprint) {
        static Opened of(Namespace namespace, OpenFile file, Handles handles) throws IOException {
            try {
                Fingerprint fingerprint = namespace.fingerprint(file.node());
                long size = namespace.stat(file.node()).size();
                return new Opened(handles.add(file), file.node(), size, fingerprint);
            } catch (IOException e) {
                file.close();
                throw e;
            }
        }
    }

    record OpenToRead(VolumePath path, At at) implements FileOperation<Opened> {
        @Override
        public Opened run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            return Opened.of(namespace, namespace.files().open(at.lookup(namespace, path), false), client.handles());
        }
    }

    /** Opens a file that an earlier owner had open, wherever it is now, provided that its content is the same. */
    record Reopen(Node node, @Nullable Fingerprint fingerprint) implements FileOperation<Opened> {
        @Override
        public Opened run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Opened again = Failures.unless(
                    Reason.NOT_FOUND,
                    () -> Opened.of(namespace, namespace.files().open(node, false), client.handles()));
            if (again != null && fingerprint != null && fingerprint.equals(again.fingerprint())) {
                return again;
            }
            if (again != null) {
                client.handles().close(again.handle());
            }
            throw node.path()
                    .failure(
                            Reason.DISCONNECTED,
                            "the volume has another owner now, and the file has changed or gone since it was opened");
        }
    }

    /** Opens a file as open(2) would on a mount, with {@code O_CREAT}, {@code O_EXCL} and {@code O_TRUNC}. */
    record OpenToWrite(VolumePath path, boolean create, boolean exclusive, boolean truncate, int permissions)
            implements FileOperation<Opened> {
        @Override
        public boolean changes() {
            return true;
        }

        @Override
        public Opened run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            while (true) {
                Node there = exclusive ? null : create ? namespace.find(path) : namespace.lookup(path);
                try {
                    return Opened.of(
                            namespace,
                            there == null ? create(namespace, caller) : open(namespace, there),
                            client.handles());
                } catch (VarveException e) {
                    // Another caller has made or deleted the file since it was looked up.
                    if (exclusive || e.reason() != (there == null ? Reason.EXISTS : Reason.NOT_FOUND)) {
                        throw e;
                    }
                }
            }
        }

        private OpenFile create(Namespace namespace, Caller caller) throws IOException {
            return namespace.files().create(path, namespace.attributes().applyUmask(path, permissions, UMASK), caller);
        }

        private OpenFile open(Namespace namespace, Node there) throws IOException {
            OpenFile file = namespace.files().open(there, true);
            try {
                if (truncate) {
                    file.truncate(0);
                }
                return file;
            } catch (IOException e) {
                file.close();
                throw e;
            }
        }
    }

    /** Gives the bytes before any damage, and none only at the end. */
    record Read(long handle, long position, int count) implements FileOperation<byte[]> {
        @Override
        public byte[] run(Engine engine, Caller caller, Client<None> client) throws IOException {
            ByteBuffer bytes = ByteBuffer.allocate(count);
            FileHandle.read(client.handles().get(handle, OpenFile.class), position, bytes);
            return bytes.hasRemaining() ? Arrays.copyOf(bytes.array(), bytes.position()) : bytes.array();
        }
    }

    /** Writes at a position, or at the end if that is negative. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record Write(long handle, long position, byte[] bytes) implements FileOperation<None> {
        @Override
        public boolean changes() {
            return true;
        }

        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            OpenFile file = client.handles().get(handle, OpenFile.class);
            ByteSource source = ByteSource.of(bytes, 0, bytes.length);
            if (position < 0) {
                file.append(source, bytes.length);
            } else {
                file.write(position, source, bytes.length);
            }
            return new None();
        }
    }

    record Truncate(long handle, long size) implements FileOperation<None> {
        @Override
        public boolean changes() {
            return true;
        }

        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            client.handles().get(handle, OpenFile.class).truncate(size);
            return new None();
        }
    }

    record Size(long handle) implements FileOperation<Long> {
        @Override
        public Long run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return engine.namespace()
                    .stat(client.handles().get(handle, OpenFile.class).node())
                    .size();
        }
    }

    record Force(long handle) implements FileOperation<None> {
        @Override
        public boolean changes() {
            return true;
        }

        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            client.handles().get(handle, OpenFile.class).sync();
            return new None();
        }
    }

    /** Closes a file or the writer of an {@link Upload}, if it is open. */
    record Close(long handle) implements FileOperation<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            client.handles().close(handle);
            return new None();
        }
    }
}
