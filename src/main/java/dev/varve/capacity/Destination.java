package dev.varve.capacity;

import java.util.Arrays;
import java.util.BitSet;

/** What another volume has of a source's units, and will have as a plan moves paths to it. */
final class Destination {
    /**
     * The coarser of the two sketches' thresholds. At a finer one, the target may have a unit that its sketch lacks.
     */
    final long threshold;

    private final Sketch source;
    private final BitSet present = new BitSet();

    Destination(Sketch source, Sketch target) {
        this.source = source;
        this.threshold = Math.max(source.threshold, target.threshold);
        long[] keys = target.units.stream().mapToLong(Unit::key).sorted().toArray();
        for (int unit = 0; unit < source.units.size(); unit++) {
            present.set(unit, Arrays.binarySearch(keys, source.units.get(unit).key()) >= 0);
        }
    }

    /** The sampled bytes of those units that it lacks. A basis counts whole, however little of it is copied. */
    double lacks(BitSet units) {
        double bytes = 0;
        for (int number = units.nextSetBit(0); number >= 0; number = units.nextSetBit(number + 1)) {
            Unit unit = source.units.get(number);
            bytes += present.get(number) ? 0 : unit.factor(threshold) * unit.bytes();
        }
        return bytes;
    }

    Bounded cost(double lacking, long entries) {
        return Bounded.of(lacking, threshold).plus(entries * Unit.NAME_BYTES);
    }

    void receive(BitSet units) {
        present.or(units);
    }
}
