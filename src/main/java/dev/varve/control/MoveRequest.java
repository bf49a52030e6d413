package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.List;

/** Renames entries, and gives their number. */
public record MoveRequest(List<VolumePath> sources, Destination destination, boolean replace)
        implements Request<Request.None, Long> {
    @Override
    public Long run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Namespace namespace = engine.namespace();
        long[] moved = {0};
        destination.forEach(namespace, sources, client, (source, target) -> {
            Node there = namespace.find(target);
            if (there != null && !replace) {
                throw target.failure(Reason.EXISTS, "exists already; --replace would replace it");
            }
            if (there != null && there.inode() == source.inode()) {
                throw source.path().failure(Reason.INVALID, target + " is another name of the same file");
            }
            if (there != null) {
                namespace.names().checkClosed(there);
            }
            namespace.names().rename(source.path(), target, replace, caller);
            moved[0]++;
        });
        return moved[0];
    }
}
