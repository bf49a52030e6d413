package dev.varve.gc;

import dev.varve.index.Counter;
import dev.varve.index.Index;

/** The highest numbers in use when a collection began. It frees nothing newer. */
record Horizon(long object, long segment, long pack) {
    /** The caller holds the store's lock. */
    static Horizon of(Index index) {
        return new Horizon(
                index.count(Counter.LAST_OBJECT), index.count(Counter.LAST_SEGMENT), index.count(Counter.LAST_PACK));
    }
}
