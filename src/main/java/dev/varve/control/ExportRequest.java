package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.VolumeReader;
import java.io.IOException;

/**
 * Gives the client the tree at a path.
 *
 * @param toStream whether its reader cannot be told of damaged ranges, so that damage ends the request
 */
public record ExportRequest(VolumePath path, boolean toStream, At at) implements Request<Request.None, At.Caveat> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public At.Caveat run(Engine engine, Caller caller, Client<None> client) throws IOException {
        return at.read(engine.namespace(), path, node -> {
            if (node.type() == FileType.FOLDER && !node.isPast()) {
                client.progress(0, engine.namespace().holdings().totals(node).bytes());
            }
            client.download(new VolumeReader(engine.namespace(), node, !toStream, client));
        });
    }
}
