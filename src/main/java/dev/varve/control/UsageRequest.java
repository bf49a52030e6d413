package dev.varve.control;

import dev.varve.capacity.Answer;
import dev.varve.capacity.Capacity;
import dev.varve.capacity.Effort;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.List;

/** Gives the space that some paths take, and what deleting them would free. */
public record UsageRequest(List<VolumePath> paths, Effort effort) implements Request<Request.None, Answer> {
    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public Answer run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return new Capacity(engine, client).usage(paths, effort);
    }
}
