package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.util.List;

/** Removes former versions, and gives their number. What cannot be removed is reported, and the rest still is. */
public record PurgeRequest(List<VolumePath> paths, boolean recursive) implements Request<Request.None, Long> {
    @Override
    public Long run(Engine engine, Caller caller, Client<None> client) throws IOException {
        long purged = 0;
        for (VolumePath path : paths) {
            try {
                purged += engine.namespace()
                        .versions()
                        .purge(path, recursive, caller, refusal -> client.problem(Problem.of(refusal)));
            } catch (VarveException e) {
                client.problem(
                        e.reason() == Reason.IS_A_FOLDER
                                ? new Problem(e.getMessage() + "; -r purges the versions of all in it", false)
                                : Problem.of(e));
            }
        }
        return purged;
    }
}
