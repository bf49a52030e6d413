package dev.varve.control;

import dev.varve.FileState;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.Replica;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Tree;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.versions.Version;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The operations that change nothing. A {@link Session} repeats one that is cut off. */
public sealed interface Query<R> extends Operation<R> {
    /** The most items in one answer. */
    int PAGE = 256;

    @Override
    default boolean changes() {
        return false;
    }

    record Stat(VolumePath path, At at) implements Query<Described> {
        @Override
        public Described run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return Described.of(engine.namespace(), at.lookup(engine.namespace(), path));
        }
    }

    /** There is no entry beneath a file. */
    record Exists(VolumePath path) implements Query<Boolean> {
        @Override
        public Boolean run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return Boolean.TRUE.equals(Failures.unless(
                    Reason.NOT_A_FOLDER, () -> engine.namespace().find(path) != null));
        }
    }

    /** Follows the symbolic links in an absolute path, the last name's only with {@code follow}. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    record Resolve(byte[] path, boolean follow) implements Query<Resolved> {
        @Override
        public Resolved run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            VolumePath real = SymbolicLinks.resolve(namespace, path, follow);
            Node node = namespace.find(real);
            return new Resolved(
                    real, node == null ? null : Failures.unless(Reason.NOT_FOUND, () -> Described.of(namespace, node)));
        }
    }

    /** A path without links, and its entry if there is one. */
    record Resolved(VolumePath path, @Nullable Described entry) {}

    /** Fails unless the entry is a folder. */
    record Folder(VolumePath path, At at) implements Query<Node> {
        @Override
        public Node run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Node node = at.lookup(engine.namespace(), path);
            Tree.checkKind(node, true);
            return node;
        }
    }

    /** Some of a folder's entries after one, or of all beneath it; none only at the end. */
    record Entries(Node folder, VolumePath after, boolean recursive) implements Query<List<Node>> {
        @Override
        public List<Node> run(Engine engine, Caller caller, Client<None> client) throws IOException {
            List<Node> nodes = new ArrayList<>();
            if (!recursive) {
                Name passed = after.equals(folder.path()) ? null : after.name();
                for (Entry entry : engine.namespace().list(folder, passed, PAGE)) {
                    nodes.add(folder.child(entry));
                }
                return nodes;
            }
            Walk walk = engine.namespace().walkAfter(folder, after);
            for (Walk.Step step = walk.next(); step != null; step = nodes.size() < PAGE ? walk.next() : null) {
                if (!step.leaving()) {
                    nodes.add(step.node());
                }
            }
            return nodes;
        }
    }

    /** Describes those of the entries that still exist. */
    record Describe(List<Node> nodes) implements Query<List<Described>> {
        @Override
        public List<Described> run(Engine engine, Caller caller, Client<None> client) throws IOException {
            List<Described> found = new ArrayList<>();
            for (Node node : nodes) {
                Described entry = Failures.unless(Reason.NOT_FOUND, () -> Described.of(engine.namespace(), node));
                if (entry != null) {
                    found.add(entry);
                }
            }
            return found;
        }
    }

    /** The attributes in the {@code user.} name space, without that prefix. */
    record UserAttributes(VolumePath path, At at) implements Query<Map<String, byte[]>> {
        @Override
        public Map<String, byte[]> run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Inode inode = namespace.stat(at.lookup(namespace, path));
            return UserNames.select(namespace.attributes().metadata(inode).xattrs());
        }
    }

    /** What it keeps can be computed again, so that counts as no change. */
    record Sha256(VolumePath path, At at) implements Query<Fingerprint> {
        @Override
        public Fingerprint run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Node file = at.lookup(engine.namespace(), path);
            return engine.namespace()
                    .checksums()
                    .of(file, false, (done, total) -> engine.maintenance().checkNotClosing());
        }
    }

    /** Some of the versions of a path that began after a time; none only at the end. */
    record Versions(VolumePath path, Instant after) implements Query<List<VersionsRequest.Listed>> {
        @Override
        public List<VersionsRequest.Listed> run(Engine engine, Caller caller, Client<None> client) throws IOException {
            List<VersionsRequest.Listed> page = new ArrayList<>();
            Cursor<Version> all = engine.namespace().versions().of(path);
            // Each page passes over those before it, so the pages are long.
            for (Version next = all.next(); next != null && page.size() < 16 * PAGE; next = all.next()) {
                if (next.from().isAfter(after)) {
                    page.add(VersionsRequest.describe(engine.namespace(), next));
                }
            }
            return page;
        }
    }

    /** Whether the write-once rules let a file be opened for writing. */
    record IsWritable(Node file) implements Query<Boolean> {
        @Override
        public Boolean run(Engine engine, Caller caller, Client<None> client) throws IOException {
            Namespace namespace = engine.namespace();
            Inode inode = namespace.stat(file);
            return namespace.versions().areKept()
                    ? !namespace.isFrozen(inode)
                    : namespace.state(inode) == FileState.DRAFT;
        }
    }

    record Now() implements Query<Instant> {
        @Override
        public Instant run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return engine.namespace().versions().now();
        }
    }

    record Status() implements Query<State> {
        @Override
        public State run(Engine engine, Caller caller, Client<None> client) throws IOException {
            return new State(
                    engine.replica() != null,
                    engine.isReadOnly(),
                    engine.space().totalBytes(),
                    engine.space().availableBytes());
        }
    }

    /** What a volume is, and the room on its disk. */
    record State(boolean replica, boolean readOnly, long totalBytes, long availableBytes) {}

    /** Commits, and then waits for the bucket or for the state that a follower or a replica is due. */
    record Sync() implements Query<None> {
        @Override
        public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
            engine.namespace().sync();
            BucketMirror mirror = engine.mirror();
            if (mirror != null) {
                mirror.sync();
            }
            Replica replica = engine.replica();
            if (replica != null) {
                replica.catchUp();
            }
            return new None();
        }
    }
}
