package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.Replicator;
import java.io.IOException;

/** Brings the client's {@link Client#target} up to date. */
public record ReplicateRequest(Replicator.Job job) implements Request<Request.None, Replicator.Report> {
    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public Replicator.Report run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return Replicator.run(engine, client.target(), job, client);
    }
}
