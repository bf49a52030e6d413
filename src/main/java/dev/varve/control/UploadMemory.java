package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.split.Split;
import dev.varve.dedup.unpack.Unpacking;
import dev.varve.engine.Engine;
import dev.varve.storage.Allowance;
import java.io.IOException;
import java.time.Duration;

/** What the buffers of one import or output stream have taken of the owner's memory. Close it once. */
record UploadMemory(Allowance share, long bytes) implements AutoCloseable {
    /** The buffers of one stream. A split one has them for each part. */
    private static final long PLAIN_BYTES = 5 << 18;

    private static final long SPLIT_BYTES = 4 << 20;
    private static final long UNPACKING_BYTES = 8 << 20;

    /** The wait is bounded, since one producer may feed both this stream and the running ones, and so block them all. */
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    /** Waits until there is room for a stream of this kind. */
    static UploadMemory take(Engine engine, ObjectKind kind) throws IOException {
        long bytes = kind instanceof Unpacking ? UNPACKING_BYTES : kind.equals(Split.NONE) ? PLAIN_BYTES : SPLIT_BYTES;
        Allowance share = engine.store().budget().imports();
        if (!share.take(bytes, PATIENCE)) {
            throw new VarveException(
                    Reason.BUSY,
                    "as many imports and output streams are running as the VARVE_MEMORY of the volume's owner allows,"
                            + " and none has ended for a minute; try again later, or raise it");
        }
        return new UploadMemory(share, bytes);
    }

    @Override
    public void close() {
        if (bytes > 0) {
            share.give(bytes);
        }
    }
}
