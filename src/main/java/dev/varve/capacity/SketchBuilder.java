package dev.varve.capacity;

import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.sample.Use;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Gathers uses into a sketch, looking up each unit's present cost once. */
final class SketchBuilder {
    private static final int GONE = -1;

    private final ObjectStore store;
    private final Map<Long, Integer> numbers = new HashMap<>();
    private final List<Unit> units = new ArrayList<>();
    private final References references = new References();

    SketchBuilder(ObjectStore store) {
        this.store = store;
    }

    /** Adds a use by an object that has so many names in a place. */
    void add(Use use, int place, long names) throws IOException {
        Integer number = numbers.get(use.unit());
        if (number == null) {
            Unit unit = Unit.find(store, use.unit());
            number = unit == null ? GONE : units.size();
            numbers.put(use.unit(), number);
            if (unit != null) {
                units.add(unit);
            }
        }
        if (number != GONE) {
            references.add(number, place, (double) names * use.count(), use.runs(), use.slices());
        }
    }

    Sketch build(long threshold, Places places, Sizes sizes) {
        return new Sketch(threshold, places, sizes, units, references);
    }
}
