package dev.varve.gc;

import dev.varve.index.Counter;
import dev.varve.index.Index;

/** The highest numbers in use when a collection began. It frees nothing newer. */
record Horizon(long object, long segment, long pack) {
    /** Take it under the store's lock, so that every number up to it has its row. */
    static Horizon of(Index index) {
        return new Horizon(
                index.count(Counter.LAST_OBJECT), index.count(Counter.LAST_SEGMENT), index.count(Counter.LAST_PACK));
    }
}
