package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Bounded;
import dev.varve.capacity.Capacity;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Gauge;
import dev.varve.transfer.Problem;
import dev.varve.transfer.generation.Generation;
import dev.varve.transfer.generation.KeepRules;
import dev.varve.transfer.generation.PrunePlan;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Deletes the generations in a folder that no rule keeps, or plans to. Its items are all entries of the folder. */
public record PruneRequest(VolumePath folder, KeepRules rules, boolean byModified, boolean dryRun)
        implements Request<Generation, PruneRequest.Pruned> {
    /** {@code frees} is what a collection frees once all are deleted; null if damage or other changes hide that. */
    public record Pruned(long kept, long removed, @Nullable Bounded frees, boolean keepsVersions) {}

    @Override
    public boolean changes() {
        return !dryRun;
    }

    @Override
    public Pruned run(Engine engine, Caller caller, Client<Generation> client) throws IOException {
        List<Generation> generations = PrunePlan.of(engine, folder, rules, byModified);
        List<VolumePath> doomed = new ArrayList<>();
        for (Generation generation : generations) {
            client.item(generation);
            if (!generation.stays()) {
                doomed.add(generation.path());
            }
        }
        Bounded frees = doomed.isEmpty() ? new Bounded(0, 0, 0) : frees(engine, doomed, client);
        long removed = doomed.size();
        if (!dryRun) {
            Collections.reverse(doomed);
            for (VolumePath path : doomed) {
                try {
                    engine.namespace()
                            .names()
                            .deleteTree(path, caller, refusal -> RemoveRequest.report(refusal, client));
                } catch (VarveException e) {
                    client.problem(Problem.of(e));
                }
                removed -= engine.namespace().find(path) == null ? 0 : 1;
            }
        }
        return new Pruned(
                generations.size() - removed,
                removed,
                frees,
                engine.namespace().versions().areKept());
    }

    private static @Nullable Bounded frees(Engine engine, List<VolumePath> paths, Gauge gauge) throws IOException {
        try {
            return new Capacity(engine, gauge).reclaimable(paths);
        } catch (VarveException e) {
            if (e.reason() != Reason.DAMAGED && e.reason() != Reason.NOT_FOUND) {
                throw e;
            }
            return null;
        }
    }
}
