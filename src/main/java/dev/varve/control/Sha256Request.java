package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.namespace.tree.WatchedWalk;
import dev.varve.storage.Gauge;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.util.List;

/** Streams the plain SHA-256 of files, and of all files beneath folders. What cannot be read is reported. */
public record Sha256Request(List<VolumePath> paths, boolean reread, At at)
        implements Request<Sha256Request.Summed, At.Caveat> {
    public record Summed(VolumePath path, Fingerprint sha256) {}

    /** What it keeps can be computed again, so that need not be durable at once. */
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public At.Caveat run(Engine engine, Caller caller, Client<Summed> client) throws IOException {
        At.Caveat caveat = new At.Caveat(null);
        for (VolumePath path : paths) {
            try {
                At.Caveat found = at.read(engine.namespace(), path, top -> sumAll(engine.namespace(), top, client));
                caveat = found.text() == null ? caveat : found;
            } catch (VarveException e) {
                client.problem(Problem.of(e));
            }
        }
        return caveat;
    }

    private void sumAll(Namespace namespace, Node top, Client<Summed> client) throws IOException {
        if (top.type() != FileType.FOLDER) {
            sum(namespace, top, client);
            return;
        }
        try (WatchedWalk walk = namespace.watchedWalk(top)) {
            for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
                try {
                    if (step.node().type() == FileType.FILE) {
                        sum(namespace, step.node(), client);
                    }
                } catch (VarveException e) {
                    // What was deleted since it was listed is simply not there.
                    if (e.reason() != Reason.NOT_FOUND) {
                        client.problem(Problem.of(e));
                    }
                }
            }
            for (VarveException missed : walk.missed()) {
                client.problem(Problem.of(missed));
            }
        }
    }

    private void sum(Namespace namespace, Node file, Client<Summed> client) throws IOException {
        // A total of 0 shows no bar among the lines. The report only finds out when the command has gone away.
        Gauge gauge = (done, total) -> client.progress(0, 0);
        client.item(new Summed(file.path(), namespace.checksums().of(file, reread, gauge)));
    }
}
