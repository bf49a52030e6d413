package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.gc.ColdCollector;
import dev.varve.gc.Collector;
import dev.varve.gc.GcReport;
import dev.varve.namespace.inode.Caller;
import dev.varve.transfer.stamp.TokenFolder;
import java.io.IOException;

/**
 * Collects garbage, or plans to. Its items are the names of the phases.
 *
 * @param level to which the packs that are at least {@code ageMillis} old are recompressed, or 0
 */
public record GcRequest(boolean dryRun, int level, long ageMillis) implements Request<String, GcReport> {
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
        return level == 0
                ? Collector.run(engine, dryRun, Collector.THOROUGH, client::item)
                : ColdCollector.run(engine, dryRun, level, ageMillis, client::item, client);
    }
}
