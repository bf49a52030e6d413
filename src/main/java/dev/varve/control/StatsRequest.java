package dev.varve.control;

import dev.varve.capacity.Capacity;
import dev.varve.engine.Engine;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Gives the volume's totals. */
public record StatsRequest() implements Request<Request.None, VolumeStats> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public VolumeStats run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return new Capacity(engine, (done, total) -> {}).stats();
    }
}
