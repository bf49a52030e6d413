package dev.varve.control;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.tree.WatchedWalk;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Streams a folder's entries in order of their names' bytes, or the one entry at a path that is no folder. */
public record ListRequest(VolumePath path, boolean recursive, boolean detailed, At at)
        implements Request<ListRequest.Listed, At.Caveat> {

    /** An entry; it has details if they were asked for. */
    public record Listed(
            VolumePath path, FileType type, @Nullable Details details) {}

    /** See {@link Inode}. */
    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    public record Details(
            int permissions,
            int uid,
            int gid,
            long size,
            Instant accessed,
            Instant modified,
            Instant changed,
            long inode,
            long links,
            long device,
            byte[] target,
            FileState state,
            @Nullable Instant retainUntil,
            boolean hold,
            @Nullable Fingerprint fingerprint,
            @Nullable Fingerprint sha256) {}

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public At.Caveat run(Engine engine, Caller caller, Client<Listed> client) throws IOException {
        return at.read(engine.namespace(), path, top -> list(engine.namespace(), top, client));
    }

    private void list(Namespace namespace, Node top, Client<Listed> client) throws IOException {
        if (top.type() != FileType.FOLDER) {
            send(namespace, top, client);
        } else if (recursive) {
            try (WatchedWalk walk = namespace.watchedWalk(top)) {
                for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
                    if (!step.leaving() && step.node().inode() != top.inode()) {
                        send(namespace, step.node(), client);
                    }
                }
                for (VarveException missed : walk.missed()) {
                    client.problem(Problem.of(missed));
                }
            }
        } else {
            namespace.entries(top).forEach(entry -> send(namespace, top.child(entry), client));
        }
    }

    private void send(Namespace namespace, Node node, Client<Listed> client) throws IOException {
        Details details;
        try {
            details = detailed ? describe(namespace, node) : null;
        } catch (VarveException e) {
            // What was deleted since it was listed is simply not there.
            if (e.reason() != Reason.NOT_FOUND) {
                client.problem(Problem.of(e));
            }
            return;
        }
        client.item(new Listed(node.path(), node.type(), details));
    }

    static Details describe(Namespace namespace, Node node) throws IOException {
        Fingerprint fingerprint = node.type() == FileType.FILE ? namespace.fingerprint(node) : null;
        return describe(namespace, namespace.stat(node), fingerprint);
    }

    static Details describe(Namespace namespace, Inode inode, @Nullable Fingerprint fingerprint) throws IOException {
        return new Details(
                inode.permissions(),
                inode.uid(),
                inode.gid(),
                inode.size(),
                inode.accessed(),
                inode.modified(),
                inode.changed(),
                inode.number(),
                inode.links(),
                inode.device(),
                inode.target(),
                namespace.state(inode),
                inode.retainUntil(),
                inode.isHeld(),
                fingerprint,
                namespace.checksums().known(inode, fingerprint));
    }
}
