package dev.varve.control;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.unpack.Unpacking;
import dev.varve.engine.Engine;
import dev.varve.folder.Feature;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.VolumeWriter;
import dev.varve.transfer.stamp.Parent;
import dev.varve.transfer.stamp.ParentChoice;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Stores the client's tree at a path; without a {@code split}, by the volume's default. {@code unpack} adds to that. */
public record ImportRequest(
        VolumePath path,
        boolean replace,
        @Nullable Split split,
        boolean unpack,
        @Nullable ParentChoice parent) implements Request<Request.None, Imported> {
    @Override
    public Imported run(Engine engine, Caller caller, Client<None> client) throws IOException {
        if (unpack) {
            engine.settings().turnOn(Feature.UNPACK, caller);
        }
        ObjectKind chosen = Unpacking.of(
                split != null ? split : engine.store().defaultSplit(),
                unpack || engine.store().unpacks());
        UploadMemory memory = UploadMemory.take(engine, chosen);
        try (memory;
                Parent previous = Parent.open(engine, parent, path, split)) {
            VolumeWriter writer = new VolumeWriter(engine, path, replace, chosen, caller, client).withParent(previous);
            client.upload(writer);
            return writer.finish();
        }
    }
}
