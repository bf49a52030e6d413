package dev.varve.replica;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.engine.Engine;
import dev.varve.gc.Marks;
import dev.varve.mirror.ReplicaState;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps known damage from hiding or replacing bytes that a replica has intact. A collection or a partial healing stores
 * old segments again in new packs, and in the replica too the newest version counts. So a volume with withdrawn damage
 * is replicated only if every old segment that depends on a new pack can be read.
 */
final class DamageGuard {
    private final SegmentStore segments;
    private final ReplicaState before;
    private final boolean newPackDamaged;

    private DamageGuard(SegmentStore segments, ReplicaState before, boolean newPackDamaged) {
        this.segments = segments;
        this.before = before;
        this.newPackDamaged = newPackDamaged;
    }

    static void check(Engine engine, Snapshot snapshot, @Nullable ReplicaState before) throws IOException {
        if (before == null || snapshot.withdrawn.size() == 0 || snapshot.packs.higherKey(before.lastPack()) == null) {
            return;
        }
        DamageGuard guard =
                new DamageGuard(engine.store().segments(), before, snapshot.withdrawn.after(before.lastPack()) >= 0);
        Maintenance maintenance = engine.maintenance();
        maintenance.run(() -> {
            Marks marks = new Marks(engine.store(), maintenance, new Marks.Listener() {});
            marks.addFiles(engine.index());
            for (long number : marks.liveSegments()) {
                maintenance.checkNotClosing();
                if (number <= before.lastSegment() && guard.wouldSpoil(number)) {
                    throw Snapshot.damaged("it has lost data that the replica may still have intact");
                }
            }
            return true;
        });
    }

    private boolean wouldSpoil(long number) throws IOException {
        SegmentInfo info = segments.info(number);
        boolean moved = mayHaveMoved(number);
        for (long source : info == null ? List.<Long>of() : info.sources()) {
            moved |= mayHaveMoved(source);
        }
        return moved && !segments.isReadable(number);
    }

    /** A segment that is in no pack was in one of the damaged ones. */
    private boolean mayHaveMoved(long number) throws IOException {
        Location location = segments.locate(number);
        return location == null ? newPackDamaged : location.frame().pack() > before.lastPack();
    }
}
