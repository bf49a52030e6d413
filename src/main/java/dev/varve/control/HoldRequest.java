package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.Retention;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;

/** Sets or releases a legal hold on an entry and all beneath it. */
public record HoldRequest(VolumePath path, boolean hold) implements Request<Request.None, Retention.Result> {
    @Override
    public Retention.Result run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return engine.namespace().retention().hold(path, hold, caller);
    }
}
