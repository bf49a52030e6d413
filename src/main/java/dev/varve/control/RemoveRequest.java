package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Deletes entries, and gives their number. What cannot be deleted is reported, and the rest still is. */
public record RemoveRequest(List<VolumePath> paths, boolean recursive) implements Request<Request.None, Long> {
    @Override
    public Long run(Engine engine, Caller caller, Client<None> client) throws IOException {
        long deleted = 0;
        for (VolumePath path : paths) {
            try {
                if (recursive) {
                    deleted += engine.namespace().names().deleteTree(path, caller, refusal -> report(refusal, client));
                } else {
                    engine.namespace().names().delete(path, false, caller);
                    deleted++;
                }
            } catch (VarveException e) {
                client.problem(
                        e.reason() == Reason.IS_A_FOLDER
                                ? new Problem(path + ": is a folder; -r deletes one and all in it", false)
                                : Problem.of(e));
            }
        }
        return deleted;
    }

    static void report(VarveException refusal, Problem.Listener client) {
        try {
            client.problem(Problem.of(refusal));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
