package dev.varve.volume.engine;

import dev.varve.VarveException;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * A volume's totals. The savings are counted as data arrives; a collection recounts them for what is left.
 *
 * @param logicalBytes the sizes of all files, a file with several names counting once
 * @param storedBytes the apparent size of the volume's folder
 * @param auditBytes the audit log before compression
 * @param reserveBytes the space set aside for a full disk, which is no part of {@code storedBytes}
 * @param warnings what an operator should know, one line each
 */
public record VolumeStats(
        long files,
        long folders,
        long logicalBytes,
        long storedBytes,
        long journalBytes,
        long indexBytes,
        long auditBytes,
        long reserveBytes,
        Saved saved,
        List<String> warnings) {

    /** The bytes saved, by level. */
    public record Saved(long object, long segment, long block, long deviation, long zero, long compression) {}

    static VolumeStats of(Engine engine) throws IOException {
        Index index = engine.index();
        List<String> warnings = new ArrayList<>();
        VarveException failure = engine.committer().failure();
        if (failure != null) {
            warnings.add(String.valueOf(failure.getMessage()));
        }
        Loss loss = engine.loss();
        if (loss != null) {
            warnings.add(loss + ": nothing can be deleted or collected until `varve check --repair --accept-loss`");
        }
        Duration jump = engine.namespace().clock().disagreement();
        if (!jump.isZero() && index.count(Counter.EVER_PROTECTED) > 0) {
            warnings.add(
                    "the host's clock is " + jump.abs().toMinutes() + " minutes "
                            + (jump.isNegative() ? "behind" : "ahead of")
                            + " the volume's, and retention ends by the earlier; if the host is right, run `varve clock --confirm`");
        }
        return new VolumeStats(
                index.count(Counter.FILES),
                index.count(Counter.FOLDERS),
                index.count(Counter.LOGICAL_BYTES),
                Disk.bytesIn(engine.folder()),
                engine.disk().journalBytes(),
                engine.disk().indexBytes(),
                index.count(Counter.AUDIT_BYTES),
                engine.space().reserveBytes(),
                new Saved(
                        index.count(Counter.SAVED_OBJECT),
                        index.count(Counter.SAVED_SEGMENT),
                        index.count(Counter.SAVED_BLOCK),
                        index.count(Counter.SAVED_DEVIATION),
                        index.count(Counter.SAVED_ZERO),
                        Math.max(0, index.count(Counter.SAVED_COMPRESSION))),
                warnings);
    }
}
