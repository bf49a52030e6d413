package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Retention;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.transfer.VolumeReader;
import dev.varve.transfer.VolumeWriter;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The operations that change names and attributes. Each is durable when it returns. */
public sealed interface Edit<R> extends Operation<R> {
    /** Changes nothing, and so only makes earlier changes durable. */
    record Commit() implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return new None();
        }
    }

    record CreateFolders(VolumePath path) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace().names().createFolders(path, caller);
            return new None();
        }
    }

    /** Makes a folder or a symbolic link in a folder that exists. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record Create(VolumePath path, FileType type, int permissions, byte[] target) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            int umask = type == FileType.SYMLINK ? 0 : FileOperation.UMASK;
            int granted = namespace.attributes().applyUmask(path, permissions, umask);
            namespace.names().create(path, type, granted, 0, target, caller);
            return new None();
        }
    }

    record Retain(VolumePath path, Instant until) implements Edit<Retention.Result> {
        @Override
        public Retention.Result run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return engine.namespace().retention().retain(path, until, caller);
        }
    }

    record Link(VolumePath existing, VolumePath path) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace().names().link(engine.namespace().lookup(existing), path, caller);
            return new None();
        }
    }

    record Rename(VolumePath from, VolumePath to, boolean replace) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace().names().rename(from, to, replace, caller);
            return new None();
        }
    }

    /** Deletes any entry but a folder that has entries. */
    record Delete(VolumePath path) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace()
                    .names()
                    .delete(path, engine.namespace().lookup(path).type() == FileType.FOLDER, caller);
            return new None();
        }
    }

    /** Copies an entry and all beneath it. A folder may be copied into one that exists; what is refused there is reported. */
    record CopyTree(VolumePath from, VolumePath to) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Node source = namespace.lookup(from);
            Node there = namespace.find(to);
            if (there != null && (there.type() != FileType.FOLDER || source.type() != FileType.FOLDER)) {
                throw to.failure(Reason.EXISTS, "exists already");
            }
            if (to.startsWith(from)) {
                throw from.failure(Reason.INVALID, "an entry cannot be copied into itself");
            }
            VolumeWriter writer =
                    new VolumeWriter(engine, to, false, engine.store().defaultKind(), caller, client);
            new VolumeReader(namespace, source, false, client).copyTo(writer);
            return new None();
        }
    }

    /** Copies one entry, and a folder without its entries. Without {@code whole}, only the permissions are kept. */
    record CopyEntry(VolumePath from, VolumePath to, boolean replace, boolean whole) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Node source = namespace.lookup(from);
            try (PinnedContent shared = namespace.share(source)) {
                if (shared != null || source.type() != FileType.FILE) {
                    put(namespace, source, shared == null ? StoredObject.EMPTY : shared.content(), caller);
                    return new None();
                }
            }
            try (OpenFile draft = namespace.files().open(source, false);
                    ObjectWriter writer = namespace.newContent()) {
                writer.write(
                        (into, offset, length) -> draft.read(writer.length(), into, offset, length), Long.MAX_VALUE);
                put(namespace, source, writer.finish(), caller);
            }
            return new None();
        }

        private void put(Namespace namespace, Node source, StoredObject content, Caller caller) throws IOException {
            Metadata metadata = namespace.attributes().metadata(namespace.stat(source));
            if (!whole) {
                Instant now = namespace.clock().now();
                metadata = namespace
                        .attributes()
                        .withInheritedAcl(
                                to,
                                new Metadata(
                                        metadata.type(),
                                        metadata.permissions() & 0777,
                                        caller.uid(),
                                        caller.gid(),
                                        now,
                                        now,
                                        metadata.device(),
                                        metadata.target(),
                                        Map.of()));
            }
            namespace.names().put(to, metadata, content, replace, caller);
        }
    }

    record SetAttributes(VolumePath path, AttributeChange change) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace().attributes().set(engine.namespace().lookup(path), change);
            return new None();
        }
    }

    /** Without a value, it removes the attribute, which must exist. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record SetXattr(VolumePath path, Name name, byte @Nullable [] value) implements Edit<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Attributes.Expect expect = value == null ? Attributes.Expect.PRESENT : Attributes.Expect.ANY;
            engine.namespace().attributes().setXattr(engine.namespace().lookup(path), name, value, expect);
            return new None();
        }
    }
}
