package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.engine.SealedLines;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Streams the lines of the mount's log, which only a holder of the key can read in an encrypted volume. */
public record MountLogRequest() implements Request<String, Request.None> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<String> client) throws IOException {
        SealedLines.read(engine.disk(), client::item);
        return new None();
    }
}
