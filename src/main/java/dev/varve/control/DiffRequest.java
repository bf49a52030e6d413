package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Difference;
import dev.varve.transfer.TreeDiff;
import java.io.IOException;

/** Streams the differences between two files or trees. */
public record DiffRequest(VolumePath first, VolumePath second, boolean metadata)
        implements Request<Difference, Request.None> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<Difference> client) throws IOException {
        Namespace namespace = engine.namespace();
        new TreeDiff(namespace, metadata, client::item, client).run(namespace.lookup(first), namespace.lookup(second));
        return new None();
    }
}
