package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.gc.Collector;
import dev.varve.gc.GcReport;
import dev.varve.namespace.inode.Caller;
import dev.varve.transfer.stamp.TokenFolder;
import java.io.IOException;

/** Collects garbage, or plans to. Its items are the names of the phases. */
public record GcRequest(boolean dryRun) implements Request<String, GcReport> {
    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return !dryRun;
    }

    @Override
    public GcReport run(Engine engine, Caller caller, Client<String> client) throws IOException {
        if (!dryRun && !engine.isReadOnly()) {
            new TokenFolder(engine).sweep();
        }
        return Collector.run(engine, dryRun, Collector.THOROUGH, client::item);
    }
}
