package dev.varve.dedup.read;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.segments.StoreLock;
import dev.varve.fingerprint.Merkle;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** What the readers of one store share. They read ahead on the pool. */
public record ReadContext(
        SegmentStore segments, ObjectTable objects, Roots roots, Merkle merkle, Buffers buffers, Executor pool) {
    /** Whether new data may rely on all of an object's segments. */
    public boolean isSound(StoredObject object) throws IOException {
        return Failures.isUndamaged(() -> objects.forEachExtent(object, extent -> {
            if (!extent.isZeros() && !segments.isSound(extent.segment())) {
                throw new VarveException(Reason.DAMAGED, "segment " + extent.segment() + " is not sound");
            }
        }));
    }

    /**
     * Keeps an object that no file may have any more, until the returned action is run. Returns null if it is damaged,
     * or a collection has begun to drop it. Rows go before segments, and no step drops anything of what is pinned.
     */
    public @Nullable Runnable pinIfSound(StoredObject object) throws IOException {
        Runnable unpin = segments.lock().locked(StoreLock.Effect.ROWS, () -> roots.pin(object));
        boolean sound = false;
        try {
            sound = object.equals(objects.find(object.number())) && isSound(object);
            return sound ? unpin : null;
        } finally {
            if (!sound) {
                unpin.run();
            }
        }
    }
}
