package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.tree.WatchedWalk;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads a file or a tree of a volume. What is damaged is reported, and all else is read. */
public final class VolumeReader implements TreeSource {
    private static final int PRIVATE_FOLDER = 0700;

    private final Namespace namespace;
    private final Node top;
    private final boolean salvage;
    private final Problem.Listener problems;
    private @Nullable VolumeWriter sharing;

    /** With {@code salvage}, zeros stand in for damaged bytes; without it, damage ends the transfer. */
    public VolumeReader(Namespace namespace, Node top, boolean salvage, Problem.Listener problems) {
        this.namespace = namespace;
        this.top = top;
        this.salvage = salvage;
        this.problems = problems;
    }

    @Override
    public void sendTo(TreeSink sink) throws IOException {
        if (top.type() == FileType.FOLDER) {
            ReadAhead.run(this::sendAll, sink);
        } else {
            put(top, sink);
        }
    }

    /** Copies within the volume. Only content that is being written is read; all other is shared. */
    public void copyTo(VolumeWriter writer) throws IOException {
        sharing = writer;
        sendAll(writer);
    }

    private void sendAll(TreeSink sink) throws IOException {
        try (WatchedWalk walk = namespace.watchedWalk(top)) {
            sendAll(walk, sink);
            for (VarveException missed : walk.missed()) {
                problems.problem(Problem.of(missed));
            }
        }
    }

    private void sendAll(WatchedWalk walk, TreeSink sink) throws IOException {
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            Node node = step.node();
            if (step.leaving()) {
                sink.leave();
            } else if (node.type() == FileType.FOLDER) {
                sink.enter(describeFolder(node));
            } else {
                try {
                    put(node, sink);
                } catch (SourceException e) {
                    problems.problem(e.problem());
                } catch (VarveException e) {
                    if (e.reason() == Reason.DAMAGED && !salvage && sharing == null) {
                        throw e;
                    }
                    problems.problem(Problem.of(e));
                }
            }
        }
    }

    private TreeEntry describe(Node node, Inode inode) throws IOException {
        TreeEntry.Identity identity = node.type() == FileType.FOLDER || inode.links() < 2
                ? null
                : new TreeEntry.Identity(0, inode.number(), inode.links(), inode.size(), inode.modified());
        long size = node.type() == FileType.FILE ? inode.size() : 0;
        return new TreeEntry(nameOf(node), namespace.attributes().metadata(inode), size, identity);
    }

    /** A folder's entries are worth having even if its own inode is lost. */
    private TreeEntry describeFolder(Node node) throws IOException {
        try {
            return describe(node, namespace.stat(node));
        } catch (VarveException e) {
            problems.problem(Problem.of(e));
            Instant now = namespace.clock().now();
            Metadata metadata =
                    new Metadata(FileType.FOLDER, PRIVATE_FOLDER, -1, -1, now, now, 0, new byte[0], Map.of());
            return new TreeEntry(nameOf(node), metadata, 0, null);
        }
    }

    private @Nullable Name nameOf(Node node) {
        return node.path().equals(top.path()) ? null : node.path().name();
    }

    private void put(Node node, TreeSink sink) throws IOException {
        try (PinnedContent shared = sharing != null && node.type() == FileType.FILE ? namespace.share(node) : null) {
            if (sharing != null && shared != null) {
                sharing.put(describe(node, shared.inode()), Content.NONE, shared);
                return;
            }
        }
        TreeEntry entry = describe(node, namespace.stat(node));
        sink.put(
                entry,
                entry.isFile() ? new VolumeContent(namespace, node, entry.size(), salvage, problems) : Content.NONE);
    }
}
