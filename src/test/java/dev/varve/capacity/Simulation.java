package dev.varve.capacity;

import dev.varve.dedup.sample.Sampling;
import dev.varve.dedup.sample.Use;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;

/** A made-up volume of top folders, whose true figures are known without any sketch. */
final class Simulation {
    private final long threshold;
    private final SplittableRandom random;
    private final List<VolumePath> folders = new ArrayList<>();
    private final Places places;
    private final Sizes sizes;
    private final List<Unit> units = new ArrayList<>();
    private final References references = new References();

    Simulation(long seed, int folderCount, long threshold) throws IOException {
        this.threshold = threshold;
        this.random = new SplittableRandom(seed);
        for (int i = 0; i < folderCount; i++) {
            folders.add(VolumePath.of("/" + (1000 + i)));
        }
        places = new Places(folders);
        sizes = new Sizes(places.size());
    }

    /** A segment of random length and compressibility. */
    Unit segment() {
        return segment(random.nextLong(), random.nextInt(16 << 10, 112 << 10));
    }

    /** The same, given that it is sampled. Longer ones are more likely to be. */
    Unit sampledSegment() {
        int length = (int) Math.sqrt(random.nextDouble(0x1p28, 0x1p28 * 49));
        double chance = (double) Sampling.segmentWeight(length) / threshold;
        return segment((long) (random.nextDouble() * chance * 0x1p53) << 11, length);
    }

    private Unit segment(long key, int length) {
        return new Unit(key, Sampling.segmentWeight(length), length, length, length * random.nextFloat(0.2f, 1), 0);
    }

    /** Puts a segment in some folders, once for each mention. */
    void store(Unit unit, int... holders) {
        for (int folder : holders) {
            sizes.add(folder + 1, 0, unit.length());
        }
        if (unit.factor(threshold) > 0) {
            for (int folder : holders) {
                references.add(units.size(), folder + 1, 1, Use.WHOLE, -1);
            }
            units.add(unit);
        }
    }

    List<VolumePath> paths(int... chosen) {
        return Arrays.stream(chosen).mapToObj(folders::get).toList();
    }

    Sketch sketch() {
        return new Sketch(threshold, places, sizes, units, references);
    }

    SketchFile file() {
        return new SketchFile(UUID.randomUUID(), 3, true, sketch());
    }
}
