package dev.varve.gc;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.engine.Engine;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.index.NumberSet;
import dev.varve.index.Table;
import dev.varve.namespace.Holdings;
import dev.varve.namespace.inode.Inode;
import dev.varve.storage.Failures;
import java.io.IOException;

/**
 * Keeps the capacity sketch right through a collection. Dissolving changes what segments copy from, so the sketch is
 * marked stale first, and the objects with such segments are sampled again afterwards: all objects, if a crash or a
 * loss left it stale.
 */
final class Resampler {
    private final Engine engine;
    private final Index index;
    private final boolean leftStale;
    private final NumberSet rewritten = new NumberSet();

    Resampler(Engine engine) {
        this.engine = engine;
        this.index = engine.index();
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
        index.forEach(Table.SAMPLE.prefix(), row -> {
            engine.maintenance().checkNotClosing();
            if (index.get(Table.OBJECT.key(Samples.objectOf(row))) == null) {
                engine.maintenance().beforeChange();
                index.apply(new Change().delete(row.key()));
            }
        });
        long stale = index.count(Counter.STALE_SAMPLES);
        if (stale != 0) {
            resample();
            index.add(Counter.STALE_SAMPLES, -stale);
        }
    }

    private void resample() throws IOException {
        Holdings holdings = engine.namespace().holdings();
        NumberSet seen = new NumberSet();
        NumberSet renewed = new NumberSet();
        index.forEach(Table.INODE.prefix(), row -> {
            engine.maintenance().checkNotClosing();
            long number = Inode.decode(row.number(), row.value()).object();
            StoredObject object = seen.add(number) ? engine.store().objects().find(number) : null;
            if (object != null && (leftStale || isRewritten(object))) {
                engine.maintenance().beforeChange();
                holdings.samples().renew(object);
                renewed.add(number);
            }
            if (renewed.contains(number)) {
                holdings.rerank(row.number());
            }
        });
    }

    private boolean isRewritten(StoredObject object) throws IOException {
        boolean[] found = {false};
        Failures.isUndamaged(() -> engine.store()
                .objects()
                .forEachExtent(object, extent -> found[0] |= rewritten.contains(extent.segment())));
        return found[0];
    }
}
