package dev.varve.control;

import dev.varve.namespace.Caller;
import dev.varve.namespace.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.VolumeWriter;
import dev.varve.volume.engine.Engine;
import java.io.IOException;

/** Stores the client's tree at a path. */
public record ImportRequest(VolumePath path, boolean replace) implements Request<Request.None, Imported> {
    @Override
    public boolean changes() {
        return true;
    }

    @Override
    public Imported run(Engine engine, Caller caller, Client<None> client) throws IOException {
        VolumeWriter writer = new VolumeWriter(engine, path, replace, caller, client);
        client.upload(writer);
        return writer.finish();
    }
}
