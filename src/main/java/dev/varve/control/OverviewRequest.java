package dev.varve.control;

import dev.varve.capacity.Answer;
import dev.varve.capacity.Capacity;
import dev.varve.capacity.Effort;
import dev.varve.engine.Engine;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Gives what a report shows. */
public record OverviewRequest(Effort effort) implements Request<Request.None, OverviewRequest.Result> {
    /** The volume's totals, and the usage of its largest folders and files. */
    public record Result(VolumeStats stats, Answer answer) {}

    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public Result run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Answer answer = new Capacity(engine, client).overview(effort);
        return new Result(engine.stats(answer.keptByFormerVersions()), answer);
    }
}
