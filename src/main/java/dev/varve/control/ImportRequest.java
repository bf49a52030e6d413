package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.unpack.Unpacking;
import dev.varve.engine.Engine;
import dev.varve.folder.Feature;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Allowance;
import dev.varve.transfer.Imported;
import dev.varve.transfer.VolumeWriter;
import dev.varve.transfer.stamp.Parent;
import dev.varve.transfer.stamp.ParentChoice;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Stores the client's tree at a path; without a {@code split}, by the volume's default. {@code unpack} adds to that. */
public record ImportRequest(
        VolumePath path,
        boolean replace,
        @Nullable Split split,
        boolean unpack,
        @Nullable ParentChoice parent) implements Request<Request.None, Imported> {
    /** The buffers of one stream. A split one has them for each part. */
    private static final long PLAIN_BYTES = 5 << 18;

    private static final long SPLIT_BYTES = 4 << 20;
    private static final long UNPACKING_BYTES = 8 << 20;

    /**
     * The wait is bounded, since one producer may feed both this import and the running ones, and so block them all.
     */
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @Override
    public Imported run(Engine engine, Caller caller, Client<None> client) throws IOException {
        if (unpack) {
            engine.settings().turnOn(Feature.UNPACK, caller);
        }
        ObjectKind chosen = Unpacking.of(
                split != null ? split : engine.store().defaultSplit(),
                unpack || engine.store().unpacks());
        long bytes =
                chosen instanceof Unpacking ? UNPACKING_BYTES : chosen.equals(Split.NONE) ? PLAIN_BYTES : SPLIT_BYTES;
        Allowance share = engine.store().budget().imports();
        if (!share.take(bytes, PATIENCE)) {
            throw new VarveException(
                    Reason.BUSY,
                    "as many imports are running as the VARVE_MEMORY of the volume's owner allows, and none"
                            + " has ended for a minute; try again later, or raise it");
        }
        try (Parent previous = Parent.open(engine, parent, path, split)) {
            VolumeWriter writer = new VolumeWriter(engine, path, replace, chosen, caller, client).withParent(previous);
            client.upload(writer);
            return writer.finish();
        } finally {
            share.give(bytes);
        }
    }
}
