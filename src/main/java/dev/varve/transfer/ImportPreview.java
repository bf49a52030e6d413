package dev.varve.transfer;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.dedup.object.StoredObject;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.storage.Cursor;
import dev.varve.transfer.stamp.Parent;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Says what a {@link VolumeWriter} would do with a tree, as far as that can be told without any content. */
public final class ImportPreview implements TreeSink {
    private final Namespace namespace;
    private final VolumePath top;
    private final boolean replace;
    private final @Nullable Parent parent;
    private final Cursor.Visitor<Planned> plan;
    private final Problem.Listener problems;
    private final Deque<Level> levels = new ArrayDeque<>();

    /** What would be done at a path. */
    public enum Action {
        ADD,
        REPLACE,
        /** A file is there that may have the same content. */
        COMPARE,
        /** The same is there already. */
        KEEP,
        /** It would be added or kept without being read, since the parent has it. */
        SKIP
    }

    /** {@code size} is {@link TreeEntry#UNKNOWN} for a stream, and for a file that would be decompressed. */
    public record Planned(Action action, VolumePath path, FileType type, long size) {}

    /** {@code exists} if the folder is in the volume; {@code refused} if it could not be made. */
    private record Level(VolumePath path, boolean exists, boolean refused) {}

    public ImportPreview(
            Namespace namespace,
            VolumePath top,
            boolean replace,
            @Nullable Parent parent,
            Cursor.Visitor<Planned> plan,
            Problem.Listener problems) {
        this.namespace = namespace;
        this.top = top;
        this.replace = replace;
        this.parent = parent;
        this.plan = plan;
        this.problems = problems;
    }

    @Override
    public ParentLookup parentLookup() {
        return parent != null ? parent::find : TreeSink.super.parentLookup();
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        Action action = consider(folder, null);
        levels.push(new Level(pathOf(folder), action == Action.KEEP, action == null));
    }

    @Override
    public void leave() {
        levels.pop();
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        try (PinnedContent shared = entry.isUnchanged() && parent != null
                ? parent.take(requireNonNull(entry.origin()).ticket()).content()
                : null) {
            consider(entry, shared == null ? null : shared.content());
        }
    }

    /** Returns null if the entry would be refused. */
    private @Nullable Action consider(TreeEntry entry, @Nullable StoredObject known) throws IOException {
        if (!levels.isEmpty() && levels.element().refused) {
            return null;
        }
        try {
            VolumePath path = pathOf(entry);
            Node there = levels.isEmpty() || levels.element().exists ? namespace.find(path) : null;
            Action action = there == null ? known == null ? Action.ADD : Action.SKIP : over(there, entry, known);
            plan.visit(new Planned(action, path, entry.metadata().type(), entry.size()));
            return action;
        } catch (VarveException e) {
            problems.problem(Problem.of(e));
            return null;
        }
    }

    private Action over(Node there, TreeEntry entry, @Nullable StoredObject known) throws IOException {
        if (there.type() == FileType.FOLDER) {
            if (entry.metadata().type() != FileType.FOLDER) {
                throw VolumeWriter.folderInTheWay(there);
            }
            return Action.KEEP;
        }
        namespace.names().checkClosed(there);
        Inode inode = namespace.stat(there);
        if (!entry.isFile() && ExistingEntry.isSameNode(inode, entry.metadata())) {
            return Action.KEEP;
        }
        if (known != null && known.fingerprint().equals(namespace.fingerprint(there))) {
            return Action.SKIP;
        }
        boolean sizeFits = entry.size() == TreeEntry.UNKNOWN || entry.size() == inode.size();
        if (known == null && entry.isFile() && there.type() == FileType.FILE && sizeFits) {
            return Action.COMPARE;
        }
        if (!replace) {
            throw VolumeWriter.differentInTheWay(there);
        }
        namespace.names().checkDeletable(there);
        return Action.REPLACE;
    }

    private VolumePath pathOf(TreeEntry entry) throws VarveException {
        return levels.isEmpty() ? top : levels.element().path.child(requireNonNull(entry.name()));
    }
}
