package dev.varve.control;

import dev.varve.dedup.Split;
import dev.varve.namespace.Caller;
import dev.varve.namespace.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.VolumeWriter;
import dev.varve.volume.engine.Engine;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Stores the client's tree at a path; without a {@code split}, by the volume's default. */
public record ImportRequest(
        VolumePath path, boolean replace, @Nullable Split split) implements Request<Request.None, Imported> {
    @Override
    public boolean changes() {
        return true;
    }

    @Override
    public Imported run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Split chosen = split != null ? split : engine.store().defaultSplit();
        VolumeWriter writer = new VolumeWriter(engine, path, replace, chosen, caller, client);
        client.upload(writer);
        return writer.finish();
    }
}
