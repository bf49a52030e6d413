package dev.varve.capacity;

import dev.varve.VarveException;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Samples;
import dev.varve.dedup.sample.Sampling;
import dev.varve.dedup.sample.Use;
import dev.varve.dedup.sample.Uses;
import dev.varve.engine.Engine;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.namespace.Holdings;
import dev.varve.namespace.ledger.Ledger;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Makes a sketch from the rows that the engine keeps, reading level by level from the sparsest. */
final class SampleReader {
    private final Engine engine;
    private final Holdings holdings;
    private final Places places;
    private final Placement placement;
    /** For each object, its names in each place. */
    private final Map<Long, Map<Integer, Long>> holders = new HashMap<>();

    private final List<Held> held = new ArrayList<>();
    private final BitSet wanted;
    private long work;

    private record Held(Use use, Map<Integer, Long> names) {}

    private SampleReader(Engine engine, Places places, BitSet wanted) throws IOException {
        this.wanted = wanted;
        this.engine = engine;
        this.holdings = engine.namespace().holdings();
        this.places = places;
        this.placement = new Placement(engine.namespace(), places, engine.maintenance()::checkNotClosing);
    }

    /** Reads about {@code budget} samples at most. The sketch answers for the places in {@code wanted}, and leaves former versions out unless they are among them. */
    static Sketch sketch(Engine engine, Places places, BitSet wanted, long budget) throws IOException {
        return new SampleReader(engine, places, wanted).read(budget);
    }

    private Sketch read(long budget) throws IOException {
        readHolders(Samples.UNSAMPLED);
        List<Long> provisional = List.copyOf(holders.keySet());
        work = 0;
        int level = Samples.UNSAMPLED;
        // Each level has about as many samples as all above it.
        while (level > 1 && 2 * work <= budget) {
            readHolders(--level);
            holdings.samples().forEach(level, this::add);
        }
        long threshold = Sampling.threshold(level);
        for (long object : provisional) {
            sampleNow(object, threshold);
        }
        placement.filesByObject().forEach((object, files) -> {
            Map<Integer, Long> names = holders.get(object);
            if (names != null) {
                placement.separate(names, files);
            }
        });
        Sizes sizes = placement.sizes(wanted);
        if (wanted.get(places.former())) {
            Index index = engine.index();
            sizes.add(places.former(), index.count(Counter.FORMER_VERSIONS), index.count(Counter.FORMER_BYTES));
        }
        return gather().build(threshold, places, sizes);
    }

    private void readHolders(int rank) throws IOException {
        holdings.forEachHolder(rank, (object, folder, names, size) -> {
            engine.maintenance().checkNotClosing();
            work++;
            int place = folder == Ledger.FORMER ? places.former() : placement.of(folder);
            if (place != places.former() || wanted.get(place)) {
                holders.computeIfAbsent(object, unused -> new HashMap<>(2)).merge(place, names, Long::sum);
            }
        });
    }

    private void add(long object, Use use) throws VarveException {
        engine.maintenance().checkNotClosing();
        Map<Integer, Long> names = holders.get(object);
        work += names == null ? 1 : names.size();
        if (names != null) {
            held.add(new Held(use, names));
        }
    }

    private void sampleNow(long number, long threshold) throws IOException {
        StoredObject object = engine.store().objects().find(number);
        engine.store().newUses().forEach(object == null ? StoredObject.EMPTY : object, new Uses.Visitor() {
            @Override
            public boolean wants(long key, long weight) {
                return Sampling.includes(key, weight, threshold);
            }

            @Override
            public void visit(Use use, long key, long weight) throws IOException {
                add(number, use);
            }
        });
    }

    /** Looking units up is most of the cost, so those that no wanted place needs are left out. */
    private SketchBuilder gather() throws IOException {
        Set<Long> needed = new HashSet<>();
        for (Held each : held) {
            for (int place : each.names.keySet()) {
                if (wanted.get(place)) {
                    needed.add(each.use.unit());
                }
            }
        }
        SketchBuilder builder = new SketchBuilder(engine.store());
        for (Held each : held) {
            engine.maintenance().checkNotClosing();
            if (needed.contains(each.use.unit())) {
                for (Map.Entry<Integer, Long> names : each.names.entrySet()) {
                    builder.add(each.use, names.getKey(), names.getValue());
                }
            }
        }
        return builder;
    }
}
