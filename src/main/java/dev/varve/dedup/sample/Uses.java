package dev.varve.dedup.sample;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.Lease;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.pack.Body;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lists what objects need, as the store has it now. What is lost or damaged is left out. Thread-safe. */
public final class Uses {
    private static final int REMEMBERED = 1024;

    private final ObjectTable objects;
    private final SegmentStore segments;
    /** Sources met lately. Only fingerprint and length are read, and those never change. */
    private final @Nullable SegmentInfo[] sources = new SegmentInfo[REMEMBERED];

    /** Chooses units by their {@link Sampling} key and weight, and receives the uses of those. */
    public interface Visitor {
        boolean wants(long key, long weight);

        void visit(Use use, long key, long weight) throws IOException;
    }

    public Uses(ObjectTable objects, SegmentStore segments) {
        this.objects = objects;
        this.segments = segments;
    }

    public void forEach(StoredObject object, Visitor visitor) throws IOException {
        if (object.number() == 0) {
            return;
        }
        offer(Use.whole(-object.number(), 1), object.fingerprint(), Sampling.objectWeight(object.length()), visitor);
        Failures.isUndamaged(() -> objects.forEachExtent(object, extent -> extent(extent, visitor)));
    }

    private void extent(Extent extent, Visitor visitor) throws IOException {
        SegmentInfo info = extent.isZeros() ? null : segments.info(extent.segment());
        if (info == null) {
            return;
        }
        offer(Use.whole(info.number(), extent.repeat()), info.fingerprint(), weight(info), visitor);
        Recipe recipe = null;
        for (long number : info.sources()) {
            SegmentInfo source = source(number);
            if (source != null && visitor.wants(Sampling.key(source.fingerprint()), weight(source))) {
                recipe = recipe == null ? recipe(info) : recipe;
                offer(Use.copies(recipe, source, extent.repeat()), source.fingerprint(), weight(source), visitor);
            }
        }
    }

    private Recipe recipe(SegmentInfo info) throws IOException {
        try (Lease lease = segments.lease()) {
            Body body = segments.bodyIfReadable(info.number(), lease);
            return body == null ? Recipe.of(List.of(), info.length(), Run.Kind.LOST) : body.recipe();
        }
    }

    private @Nullable SegmentInfo source(long number) throws IOException {
        int slot = (int) (number % REMEMBERED);
        SegmentInfo info = sources[slot];
        if (info == null || info.number() != number) {
            info = segments.info(number);
            sources[slot] = info;
        }
        return info;
    }

    private static void offer(Use use, Fingerprint fingerprint, long weight, Visitor visitor) throws IOException {
        if (visitor.wants(Sampling.key(fingerprint), weight)) {
            visitor.visit(use, Sampling.key(fingerprint), weight);
        }
    }

    private static long weight(SegmentInfo info) {
        return Sampling.segmentWeight(info.length());
    }
}
