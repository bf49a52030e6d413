package dev.varve.capacity;

import dev.varve.dedup.sample.Sampling;
import dev.varve.gc.Collector;
import dev.varve.pack.Packs;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/** The sums over one group's units. Sketches of disjoint units may add to the same tally. */
final class Tally {
    private double attributed;
    private double plain;
    private double data;
    private double reclaimable;
    private double least;
    private double most;
    /** The part of the reclaimable bytes that lies in each pack; kept only when nothing is left out. */
    private final Map<Long, Double> garbage = new HashMap<>();

    void add(Unit unit, long threshold, double share, Freed freed) {
        double factor = unit.factor(threshold);
        attributed += factor * share * unit.bytes();
        plain += factor * share * unit.body();
        data += factor * share * Math.min(unit.data(), unit.body());
        reclaimable += factor * freed.bytes();
        least += factor * freed.least();
        most += factor * freed.most();
        if (threshold == Sampling.ALL && freed.bytes() > 0 && unit.pack() != 0) {
            garbage.merge(unit.pack(), freed.bytes() * unit.packBytes() / unit.bytes(), Double::sum);
        }
    }

    /** The garbage that would stay, because its packs would not be worth rewriting. */
    double stranded(Packs packs) throws IOException {
        double stranded = 0;
        for (Map.Entry<Long, Double> pack : garbage.entrySet()) {
            stranded += pack.getValue() < Collector.THOROUGH * packs.size(pack.getKey()) ? pack.getValue() : 0;
        }
        return stranded;
    }

    Usage usage(long threshold, Sizes sizes, BitSet group, double stranded) {
        long entries = sizes.entries(group);
        long logical = sizes.bytes(group);
        Bounded share = Bounded.of(attributed, threshold).plus(entries * Unit.NAME_BYTES);
        Bounded freed = new Bounded(
                Math.round(Math.max(0, reclaimable - stranded)),
                Bounded.of(Math.max(0, least - stranded), threshold).low(),
                Bounded.of(Math.max(0, most - stranded), threshold).high());
        return new Usage(
                entries,
                logical,
                share,
                freed.plus(entries * Unit.NAME_FREED),
                Math.round(stranded),
                logical - Math.round(plain),
                Math.round(plain) - Math.round(data),
                share.bytes() - Math.round(data));
    }
}
