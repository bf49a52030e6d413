package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Takes a replica off the list that {@code stats} shows. */
public record ForgetReplicaRequest(String target, String endpoint) implements Request<Request.None, Request.None> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
        engine.replicas().forget(target, endpoint);
        return new None();
    }
}
