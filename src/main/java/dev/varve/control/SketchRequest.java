package dev.varve.control;

import dev.varve.capacity.Capacity;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** Streams a sketch file in pieces; see {@link Capacity#sketchFile}. */
public record SketchRequest(List<VolumePath> included, long samples) implements Request<byte[], Request.None> {
    private static final int PIECE = 1 << 20;

    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<byte[]> client) throws IOException {
        byte[] file = new Capacity(engine, client).sketchFile(included, samples);
        for (int at = 0; at < file.length; at += PIECE) {
            client.item(Arrays.copyOfRange(file, at, Math.min(file.length, at + PIECE)));
        }
        return new None();
    }
}
