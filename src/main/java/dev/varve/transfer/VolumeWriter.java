package dev.varve.transfer;

import static java.util.Objects.requireNonNull;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ByteSource;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.dedup.write.Savings;
import dev.varve.engine.Engine;
import dev.varve.engine.VolumeStats;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.transfer.stamp.Parent;
import dev.varve.transfer.stamp.TokenFolder;
import dev.varve.transfer.stamp.TokenWriter;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stores a tree at a path in a volume. Each entry appears whole or not at all, and one that is there already is left
 * alone, so the same tree sent again finishes an interrupted import.
 */
public final class VolumeWriter implements TreeSink {
    private final Engine engine;
    private final Namespace namespace;
    private final VolumePath top;
    private final boolean replace;
    private final ObjectKind kind;
    private final Caller caller;
    private final Problem.Listener problems;
    private final Deque<Level> levels = new ArrayDeque<>();
    private final Links<First> links;
    private final Savings savings = new Savings();
    private final long compressedBefore;
    private final TokenWriter tokens;
    private @Nullable Parent parent;
    private @Nullable Fingerprint single;
    /** The depth inside a folder that could not be made. */
    private int skipping;

    private long files;
    private long folders;
    private long others;
    private long unchanged;
    private long skipped;
    private long skippedBytes;
    private long logicalBytes;

    private record Level(Node folder, Metadata metadata) {}

    /** A file's first name; {@code fresh} if this import made it. */
    private record First(Node node, boolean fresh) {}

    /** {@code replace} replaces an entry that differs, unless it is a folder, locked or open for writing. */
    public VolumeWriter(
            Engine engine, VolumePath top, boolean replace, ObjectKind kind, Caller caller, Problem.Listener problems) {
        this.engine = engine;
        this.namespace = engine.namespace();
        this.top = top;
        this.replace = replace;
        this.kind = kind;
        this.caller = caller;
        this.problems = problems;
        this.links = Links.forWriter(problems);
        this.compressedBefore = engine.index().count(Counter.SAVED_COMPRESSION);
        this.tokens = new TokenWriter(engine);
    }

    /** Lets the source skip the files that are unchanged since a previous generation. The caller closes that. */
    public VolumeWriter withParent(@Nullable Parent previous) {
        parent = previous;
        return this;
    }

    @Override
    public ParentLookup parentLookup() {
        return parent != null ? parent::find : TreeSink.super.parentLookup();
    }

    @Override
    public void enter(TreeEntry entry) throws IOException {
        if (skipping > 0) {
            skipping++;
            return;
        }
        try {
            VolumePath path = pathOf(entry);
            Node there = namespace.find(path);
            if (there != null && there.type() == FileType.FOLDER) {
                levels.push(new Level(there, entry.metadata()));
                return;
            }
            checkReplaceable(there);
            levels.push(new Level(make(path, entry, StoredObject.EMPTY), entry.metadata()));
            folders++;
        } catch (VarveException e) {
            skipping = 1;
            problems.problem(Problem.of(e));
        }
    }

    @Override
    public void leave() throws IOException {
        if (skipping > 0) {
            skipping--;
            return;
        }
        Level level = levels.pop();
        try {
            ExistingEntry.updateMetadata(namespace, level.folder, level.metadata, replace);
        } catch (VarveException e) {
            problems.problem(Problem.of(e));
        }
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        if (!entry.isUnchanged() || parent == null) {
            put(entry, content, null);
            return;
        }
        Parent.Match match = parent.take(requireNonNull(entry.origin()).ticket());
        try (PinnedContent shared = match.content()) {
            Metadata metadata = entry.metadata().withXattrs(match.xattrs());
            put(new TreeEntry(entry.name(), metadata, entry.size(), entry.identity(), entry.origin()), content, shared);
        }
    }

    /** Puts an entry. A file gets the {@code shared} content if there is any, and its own is then not read. */
    void put(TreeEntry entry, Content content, @Nullable PinnedContent shared) throws IOException {
        if (skipping > 0) {
            return;
        }
        try {
            VolumePath path = pathOf(entry);
            Node there = namespace.find(path);
            if (there != null && there.type() == FileType.FOLDER) {
                throw folderInTheWay(there);
            }
            First first = links.earlier(entry);
            if (there != null) {
                // This is checked again when the file gets its name. Checking now avoids reading the source in vain.
                namespace.names().checkClosed(there);
            }
            if (first != null) {
                link(first, path, entry, there);
            } else {
                Node node = !entry.isFile()
                        ? putOther(path, entry, there)
                        : shared != null ? share(path, entry, shared, there) : putFile(path, entry, content, there);
                links.remember(entry, new First(node, there == null || there.inode() != node.inode()));
            }
        } catch (VarveException e) {
            problems.problem(Problem.of(e));
        }
    }

    /** Makes the import durable, and says what it did. */
    public Imported finish() throws IOException {
        namespace.sync();
        if (tokens.finish() && parent != null) {
            parent.dropSuperseded();
        }
        new TokenFolder(engine).sweep();
        return summary();
    }

    /** What it has done so far. */
    public Imported summary() {
        long left = logicalBytes - savings.total();
        long compressed = engine.index().count(Counter.SAVED_COMPRESSION) - compressedBefore;
        long compression = Math.max(0, Math.min(left, compressed));
        // Unpacked text may take more than the stream that it came from.
        long growth = savings.unpacked() > 0 ? Math.max(0, -compressed) : 0;
        VolumeStats.Saved saved = new VolumeStats.Saved(
                savings.object(), savings.segment(), savings.block(), savings.deviation(), savings.zero(), compression);
        return new Imported(
                files,
                folders,
                others,
                unchanged,
                skipped,
                skippedBytes,
                logicalBytes,
                left - compression + growth,
                savings.unpacked(),
                saved,
                parent == null ? null : parent.path(),
                single);
    }

    private Node putFile(VolumePath path, TreeEntry entry, Content content, @Nullable Node there) throws IOException {
        boolean sized = entry.size() != TreeEntry.UNKNOWN;
        if (there != null
                && (there.type() != FileType.FILE
                        || (sized && namespace.stat(there).size() != entry.size()))) {
            checkReplaceable(there);
        }
        // Content that seems to be there goes through the writer too, which heals it if it is damaged.
        try (ObjectWriter writer = namespace.newContent(kindFor(there))) {
            content.writeTo(new Storing(writer));
            StoredObject object = writer.finish();
            long before = files;
            try {
                return name(path, entry, object, 0, writer.savings(), there);
            } finally {
                if (files == before) {
                    writer.uncount();
                }
            }
        }
    }

    private Node share(VolumePath path, TreeEntry entry, PinnedContent shared, @Nullable Node there)
            throws IOException {
        StoredObject object = shared.content();
        Savings saved = new Savings();
        saved.addObject(object.length());
        long before = files;
        Node node = name(path, entry, object, shared.inode().number(), saved, there);
        if (files > before) {
            engine.index().apply(saved.addTo(new Change()));
        }
        if (entry.isUnchanged()) {
            skipped++;
            skippedBytes += entry.size();
        }
        return node;
    }

    /** Makes a file with this content, unless the one that is there has it. */
    private Node name(
            VolumePath path, TreeEntry entry, StoredObject object, long original, Savings saved, @Nullable Node there)
            throws IOException {
        Node node = there;
        if (node != null && object.fingerprint().equals(namespace.fingerprint(node))) {
            engine.store().healFrom(object, namespace.stat(node).object());
            if (!entry.isStream()) {
                ExistingEntry.updateMetadata(namespace, node, entry.metadata(), replace);
            }
            if (isDraft(node)) {
                namespace.names().seal(node, object.fingerprint(), object);
            }
            unchanged++;
        } else {
            checkReplaceable(there);
            node = make(path, entry, object, original);
            files++;
            logicalBytes += object.length();
            savings.add(saved);
        }
        single = levels.isEmpty() ? object.fingerprint() : null;
        if (entry.origin() != null) {
            long generation =
                    levels.isEmpty() ? node.inode() : levels.getLast().folder.inode();
            tokens.add(
                    generation,
                    entry.origin().stamp(),
                    object.fingerprint(),
                    entry.metadata().xattrs());
        }
        return node;
    }

    /** Fingerprints are comparable only under one split, so a file that cannot be replaced dictates the kind. */
    private ObjectKind kindFor(@Nullable Node there) throws IOException {
        if (there == null || (replace && !namespace.isFrozen(namespace.stat(there)))) {
            return kind;
        }
        return Objects.requireNonNullElse(namespace.kind(there), kind);
    }

    private Node putOther(VolumePath path, TreeEntry entry, @Nullable Node there) throws IOException {
        if (there != null && ExistingEntry.isSameNode(namespace.stat(there), entry.metadata())) {
            ExistingEntry.updateMetadata(namespace, there, entry.metadata(), replace);
            unchanged++;
            return there;
        }
        checkReplaceable(there);
        Node node = make(path, entry, StoredObject.EMPTY);
        others++;
        return node;
    }

    private void link(First first, VolumePath path, TreeEntry entry, @Nullable Node there) throws IOException {
        if (there != null && there.inode() == first.node.inode()) {
            unchanged++;
            return;
        }
        if (there != null && !replace) {
            Fingerprint seen = namespace.fingerprint(there);
            if (ExistingEntry.isSame(namespace, there, first.node)) {
                if (isDraft(there)) {
                    namespace.names().seal(there, seen, null);
                }
                unchanged++;
                return;
            }
        }
        checkReplaceable(there);
        Inode target = namespace.stat(first.node);
        if (there == null && !first.fresh && namespace.isFrozen(target)) {
            // A locked file takes no new name, but an interrupted import must still be able to store everything.
            make(path, entry, engine.store().objects().get(target.object()));
            problems.problem(new Problem(
                    path + ": stored as a separate file, because " + first.node.path() + " is locked", false));
        } else {
            namespace.names().link(first.node, path, replace, first.fresh, caller);
        }
        others++;
    }

    private Node make(VolumePath path, TreeEntry entry, StoredObject object) throws IOException {
        return make(path, entry, object, 0);
    }

    /** {@code original} is the inode whose content this is, or 0. */
    private Node make(VolumePath path, TreeEntry entry, StoredObject object, long original) throws IOException {
        if (levels.isEmpty()) {
            namespace.names().createFolders(path.parent(), caller);
        }
        Metadata metadata =
                entry.isStream() ? namespace.attributes().withInheritedAcl(path, entry.metadata()) : entry.metadata();
        Inode inode = namespace.names().put(path, metadata, object, original, replace, caller);
        return new Node(path, inode.number(), inode.type());
    }

    /** An imported file is sealed, so a draft with the same content is not left as it is. */
    private boolean isDraft(Node node) throws IOException {
        return namespace.state(namespace.stat(node)) == FileState.DRAFT;
    }

    private void checkReplaceable(@Nullable Node there) throws VarveException {
        if (there != null && !replace) {
            throw differentInTheWay(there);
        }
    }

    static VarveException folderInTheWay(Node there) {
        return there.path().failure(Reason.IS_A_FOLDER, "a folder is there; give the file a path of its own");
    }

    static VarveException differentInTheWay(Node there) {
        return there.path().failure(Reason.EXISTS, "something different exists there; --replace would replace it");
    }

    private VolumePath pathOf(TreeEntry entry) throws VarveException {
        if (levels.isEmpty()) {
            return top;
        }
        VolumePath path = levels.element().folder.path().child(requireNonNull(entry.name()));
        // A path that is too long is parsed again, which throws the proper error.
        return path.bytes().length > VolumePath.MAX_LENGTH ? VolumePath.of(path.bytes()) : path;
    }

    private record Storing(ObjectWriter writer) implements Content.Sink {
        @Override
        public void bytes(byte[] array, int offset, int length) throws IOException {
            writer.write(array, offset, length);
        }

        @Override
        public void zeros(long length) throws IOException {
            writer.writeZeros(length);
        }

        @Override
        public long pull(ByteSource source, long limit) throws IOException {
            return writer.write(source, limit);
        }
    }
}
