package dev.varve.gc;

import dev.varve.commit.Maintenance;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.Holdings;
import dev.varve.namespace.history.State;
import dev.varve.storage.Cursor;
import dev.varve.storage.Failures;
import java.io.IOException;

/**
 * Keeps the capacity sketch right through a collection. Dissolving changes what segments copy from, so the sketch is
 * marked stale first, and the objects with such segments are sampled again afterwards: all objects, if a crash or a
 * loss left it stale.
 */
final class Resampler {
    private final ObjectTable objects;
    private final Holdings holdings;
    private final Maintenance maintenance;
    private final Index index;
    private final boolean leftStale;
    private final NumberSet rewritten = new NumberSet();

    Resampler(Index index, ObjectTable objects, Holdings holdings, Maintenance maintenance) {
        this.objects = objects;
        this.holdings = holdings;
        this.maintenance = maintenance;
        this.index = index;
        this.leftStale = index.count(Counter.STALE_SAMPLES) != 0;
    }

    void beforeRewriting(NumberSet segments) {
        for (long number : segments) {
            rewritten.add(number);
        }
        index.add(Counter.STALE_SAMPLES, Long.signum(segments.size()));
    }

    /** Call once the dead objects have been dropped. */
    void finish() throws IOException {
        long stale = index.count(Counter.STALE_SAMPLES);
        if (stale != 0) {
            resample();
            index.add(Counter.STALE_SAMPLES, -stale);
        }
    }

    private void resample() throws IOException {
        NumberSet seen = new NumberSet();
        NumberSet renewed = new NumberSet();
        Cursor.Visitor<Row> visitor = row -> {
            maintenance.checkNotClosing();
            long number = State.inodeIn(row).object();
            StoredObject object = seen.add(number) ? objects.find(number) : null;
            if (object != null && (leftStale || isRewritten(object))) {
                maintenance.beforeChange();
                holdings.samples().renew(object);
                renewed.add(number);
            }
            if (renewed.contains(number) && Table.INODE.holds(row.key())) {
                holdings.rerank(row.number());
            } else if (renewed.contains(number)) {
                holdings.rerank(State.decode(row));
            }
        };
        index.forEach(Table.INODE.prefix(), visitor);
        index.forEach(Table.FORMER_INODE.prefix(), visitor);
    }

    private boolean isRewritten(StoredObject object) throws IOException {
        boolean[] found = {false};
        Failures.isUndamaged(
                () -> objects.forEachExtent(object, extent -> found[0] |= rewritten.contains(extent.segment())));
        return found[0];
    }
}
