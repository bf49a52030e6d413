package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.VolumeReader;
import java.io.IOException;

/**
 * Gives the client the tree at a path.
 *
 * @param toStream whether only bytes can be taken: then it must be a regular file, and damage ends the request
 */
public record ExportRequest(VolumePath path, boolean toStream, At at) implements Request<Request.None, At.Caveat> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public At.Caveat run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return at.read(engine.namespace(), path, node -> {
            if (toStream && node.type() != FileType.FILE) {
                throw new VarveException(
                        Reason.INVALID,
                        path + ": only a regular file can be written to a stream; give a path as TARGET");
            }
            client.download(new VolumeReader(engine.namespace(), node, !toStream, client));
        });
    }
}
