package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Entry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Compares two trees of a volume, in order of their names, without reading any content. */
public final class TreeDiff {
    private final Namespace namespace;
    private final boolean metadata;
    private final Cursor.Visitor<Difference> differences;
    private final Problem.Listener problems;
    private final Deque<Level> levels = new ArrayDeque<>();

    /** One folder's entries, with the next one at hand. A side that has no folder here has no entries. */
    private final class Side {
        private final @Nullable Node folder;
        private final Cursor<Entry> entries;
        private @Nullable Entry next;

        Side(@Nullable Node node) throws IOException {
            folder = node != null && node.type() == FileType.FOLDER ? node : null;
            entries = folder == null ? Cursor.of(List.of()) : namespace.entries(folder);
            next = entries.next();
        }

        /** The next entry, if it has this name. */
        @Nullable
        Node take(Name name) throws IOException {
            if (folder == null || next == null || !next.name().equals(name)) {
                return null;
            }
            Node node = folder.child(next);
            next = entries.next();
            return node;
        }
    }

    private record Level(VolumePath path, Side first, Side second) {
        @Nullable
        Name nextName() {
            Entry one = first.next;
            Entry other = second.next;
            Entry least = one == null || (other != null && other.name().compareTo(one.name()) < 0) ? other : one;
            return least == null ? null : least.name();
        }
    }

    /** With {@code metadata}, entries that differ in nothing else are listed too. */
    public TreeDiff(
            Namespace namespace, boolean metadata, Cursor.Visitor<Difference> differences, Problem.Listener problems) {
        this.namespace = namespace;
        this.metadata = metadata;
        this.differences = differences;
        this.problems = problems;
    }

    public void run(Node first, Node second) throws IOException {
        visit(VolumePath.ROOT, first, second);
        while (!levels.isEmpty()) {
            Level level = levels.element();
            Name name = level.nextName();
            if (name == null) {
                levels.pop();
            } else {
                VolumePath path = level.path.child(name);
                // This also ends the walk of a damaged folder that contains itself.
                path.checkLimits();
                visit(path, level.first.take(name), level.second.take(name));
            }
        }
    }

    private void visit(VolumePath path, @Nullable Node first, @Nullable Node second) throws IOException {
        try {
            if (first != null && second != null && first.type() == second.type()) {
                report(compare(first, second), path, second);
            } else {
                report(Difference.Kind.REMOVED, path, first);
                report(Difference.Kind.ADDED, path, second);
            }
        } catch (VarveException e) {
            problems.problem(Problem.of(e));
        }
        if ((first != null && first.type() == FileType.FOLDER)
                || (second != null && second.type() == FileType.FOLDER)) {
            levels.push(new Level(path, new Side(first), new Side(second)));
        }
    }

    private void report(Difference.@Nullable Kind kind, VolumePath path, @Nullable Node node) throws IOException {
        if (kind != null && node != null) {
            differences.visit(
                    new Difference(kind, path, node.type(), namespace.stat(node).size()));
        }
    }

    private Difference.@Nullable Kind compare(Node first, Node second) throws IOException {
        // These wait for a close that is under way, so they come before the sizes.
        Fingerprint one = first.type() == FileType.FILE ? namespace.fingerprint(first) : null;
        Fingerprint other = first.type() == FileType.FILE ? namespace.fingerprint(second) : null;
        Inode before = namespace.stat(first);
        Inode after = namespace.stat(second);
        if (before.size() != after.size()
                || before.device() != after.device()
                || !Arrays.equals(before.target(), after.target())) {
            return Difference.Kind.CHANGED;
        }
        if (first.type() == FileType.FILE && (one == null || !one.equals(other))) {
            boolean comparable =
                    one != null && other != null && Objects.equals(namespace.split(first), namespace.split(second));
            return comparable ? Difference.Kind.CHANGED : Difference.Kind.UNKNOWN;
        }
        return metadata && !haveSameMetadata(before, after) ? Difference.Kind.METADATA : null;
    }

    private boolean haveSameMetadata(Inode one, Inode other) throws IOException {
        return one.permissions() == other.permissions()
                && one.uid() == other.uid()
                && one.gid() == other.gid()
                && one.modified().equals(other.modified())
                && ExistingEntry.areSame(
                        namespace.attributes().metadata(one).xattrs(),
                        namespace.attributes().metadata(other).xattrs());
    }
}
