package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.Versions;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.time.Instant;

/** Makes {@code target} what {@code path} was at a time. What is refused is reported, and the rest is still restored. */
public record RestoreRequest(VolumePath path, Instant time, VolumePath target)
        implements Request<Request.None, Versions.Restored> {
    @Override
    public Versions.Restored run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return engine.namespace()
                .versions()
                .restore(path, time, target, caller, refusal -> client.problem(Problem.of(refusal)));
    }
}
