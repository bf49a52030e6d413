package dev.varve.check;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.PlainObject;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * Decides which lost segments an encrypted volume may take from frames that its journal does not vouch for. Such a frame
 * may be from another history, in which the number meant other bytes. So the segment must give some object its recorded
 * fingerprint, or else be in no file: then it is only a source, and whatever copies from it is verified.
 */
final class Corroboration {
    private final Map<Long, Fingerprint> offered = new HashMap<>();
    private final NumberSet listed = new NumberSet();
    private final NumberSet proved = new NumberSet();
    private final NumberSet liveObjects;

    Corroboration(NumberSet liveObjects) {
        this.liveObjects = liveObjects;
    }

    /** The first offer for each number counts. */
    void offer(SegmentInfo segment) {
        offered.putIfAbsent(segment.number(), segment.fingerprint());
    }

    /** Reads every object, if anything was offered. */
    void examine(Index index, ObjectStore store, Maintenance maintenance) throws IOException {
        if (offered.isEmpty()) {
            return;
        }
        index.forEach(Table.OBJECT.prefix(), row -> {
            maintenance.checkNotClosing();
            if (store.objects().decode(row.number(), row.value()) instanceof PlainObject object) {
                Failures.isUndamaged(() -> examine(object, store));
            }
        });
    }

    boolean allows(SegmentInfo segment) {
        long number = segment.number();
        return segment.fingerprint().equals(offered.get(number))
                && (proved.contains(number) || !listed.contains(number));
    }

    private void examine(PlainObject object, ObjectStore store) throws IOException {
        ObjectHasher hasher = new ObjectHasher();
        NumberSet used = new NumberSet();
        boolean[] complete = {true};
        store.objects().forEachExtent(object, extent -> {
            Fingerprint print = extent.isZeros() ? store.segments().fingerprint(extent) : offered.get(extent.segment());
            if (!extent.isZeros() && print != null) {
                used.add(extent.segment());
            }
            SegmentInfo known = print == null ? store.segments().info(extent.segment()) : null;
            print = known == null ? print : known.fingerprint();
            if (print != null) {
                hasher.add(print, extent.repeat());
            } else {
                complete[0] = false;
            }
        });
        if (hasher.fingerprint().equals(object.fingerprint())) {
            used.forEach(proved::add);
        } else if (complete[0] || liveObjects.contains(object.number())) {
            // A deleted file's object, if complete, could be shared again.
            used.forEach(listed::add);
        }
    }
}
