package dev.varve.capacity;

import dev.varve.dedup.sample.Sampling;
import dev.varve.namespace.path.VolumePath;
import java.util.List;

/**
 * The space of some paths, each alone and all as a group.
 *
 * @param threshold the most bytes that one sample stands for, or 0 if nothing was left out
 */
public record Answer(long threshold, List<Line> lines, Usage group) {
    /** One path, with all beneath it. */
    public record Line(VolumePath path, boolean folder, Usage usage) {}

    public boolean isExact() {
        return threshold == Sampling.ALL;
    }
}
