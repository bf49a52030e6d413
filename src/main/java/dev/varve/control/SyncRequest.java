package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.engine.Remotes;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Brings the bucket up to date with its writer, or a follower with the bucket. */
public record SyncRequest() implements Request<Request.None, Request.None> {
    @Override
    public None run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Remotes.mirror(engine).sync();
        return new None();
    }
}
