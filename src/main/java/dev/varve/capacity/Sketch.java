package dev.varve.capacity;

import java.util.BitSet;
import java.util.List;

/** The units of a volume that one {@link Sampling} threshold samples, with the places that need each. Immutable. */
final class Sketch {
    final long threshold;
    final Places places;
    final Sizes sizes;
    final List<Unit> units;
    final References references;
    private final int[][] unitsByPlace;

    Sketch(long threshold, Places places, Sizes sizes, List<Unit> units, References references) {
        this.threshold = threshold;
        this.places = places;
        this.sizes = sizes;
        this.units = units;
        this.references = references;
        this.unitsByPlace = references.byPlace(units.size(), places.former() + 1);
    }

    /** What a group takes and would free, if every pack with garbage were rewritten. */
    Usage usage(BitSet group) {
        Tally tally = new Tally();
        tally(group, tally);
        return tally.usage(threshold, sizes, group, 0);
    }

    void tally(BitSet group, Tally tally) {
        BitSet needed = unitsOf(group);
        for (int unit = needed.nextSetBit(0); unit >= 0; unit = needed.nextSetBit(unit + 1)) {
            double inside = 0;
            double all = 0;
            for (int at = references.first(unit); at != References.END; at = references.next(at)) {
                inside += group.get(references.place(at)) ? references.count(at) : 0;
                all += references.count(at);
            }
            Unit stored = units.get(unit);
            // Most units are the group's alone, and need no second pass over their references.
            if (inside == all) {
                tally.add(stored, threshold, 1, stored.freed());
            } else {
                tally.add(stored, threshold, inside / all, freed(unit, group));
            }
        }
    }

    /** The units that a group needs. */
    BitSet unitsOf(BitSet group) {
        BitSet needed = new BitSet();
        for (int place = group.nextSetBit(0); place >= 0; place = group.nextSetBit(place + 1)) {
            for (int unit : unitsByPlace[place]) {
                needed.set(unit);
            }
        }
        return needed;
    }

    /** The bytes of one unit that go when a group is deleted. */
    Freed freed(int unit, BitSet group) {
        boolean live = false;
        long slicesBefore = 0;
        long slicesAfter = 0;
        double runs = 0;
        double copiers = 0;
        for (int at = references.first(unit); at != References.END; at = references.next(at)) {
            live |= references.isWhole(at);
            slicesBefore |= references.slices(at);
            if (!group.get(references.place(at))) {
                if (references.isWhole(at)) {
                    return Freed.NOTHING;
                }
                slicesAfter |= references.slices(at);
                runs += references.runs(at) * references.count(at);
                copiers += references.count(at);
            }
        }
        Unit stored = units.get(unit);
        if (copiers == 0) {
            return stored.freed();
        }
        // If no file has the basis even now, its present waste is not freed by deleting the group.
        return stored.freedAsBasis(slicesAfter, runs / copiers, copiers)
                .beyond(live ? Freed.NOTHING : stored.freedAsBasis(slicesBefore, runs / copiers, copiers));
    }
}
