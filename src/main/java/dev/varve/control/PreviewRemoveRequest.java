package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.tree.Walk;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.util.List;

/** Streams the paths that a {@link RemoveRequest} would delete, reports what it would refuse, and gives their number. */
public record PreviewRemoveRequest(List<VolumePath> paths, boolean recursive) implements Request<VolumePath, Long> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public Long run(Engine engine, Caller caller, Client<VolumePath> client) throws IOException {
        long count = 0;
        for (int at = 0; at < paths.size(); at++) {
            try {
                Node top = engine.namespace().lookup(paths.get(at));
                if (top.type() == FileType.FOLDER && !recursive) {
                    throw top.path().failure(Reason.IS_A_FOLDER, "is a folder; -r deletes one and all in it");
                }
                count += preview(engine.namespace(), top, recursive ? paths.subList(0, at) : List.of(), client);
            } catch (VarveException e) {
                client.problem(Problem.of(e));
            }
        }
        return count;
    }

    private static long preview(Namespace namespace, Node top, List<VolumePath> earlier, Client<VolumePath> client)
            throws IOException {
        List<VolumePath> overlapping = earlier.stream()
                .filter(path -> path.startsWith(top.path()) || top.path().startsWith(path))
                .toList();
        long count = 0;
        VolumePath kept = null;
        Walk walk = namespace.walk(top);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            VolumePath path = step.node().path();
            boolean due = (step.node().type() == FileType.FOLDER) == step.leaving();
            if (!due || path.isRoot() || (kept != null && kept.startsWith(path))) {
                continue;
            }
            try {
                namespace.names().checkDeletable(step.node());
            } catch (VarveException e) {
                kept = path;
                client.problem(Problem.of(e));
                continue;
            }
            if (overlapping.stream().noneMatch(path::startsWith)) {
                client.item(path);
                count++;
            }
        }
        return count;
    }
}
