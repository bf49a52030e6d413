package dev.varve.capacity;

import dev.varve.dedup.sample.Sampling;
import dev.varve.namespace.path.VolumePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The space of some paths, each alone and all as a group.
 *
 * @param threshold the most bytes that one sample stands for, or 0 if nothing was left out
 * @param former all former versions in the volume, as one more group; null if it keeps none
 */
public record Answer(
        long threshold,
        List<Line> lines,
        Usage group,
        @Nullable Usage former) {
    /** One path, with all beneath it. */
    public record Line(VolumePath path, boolean folder, Usage usage) {}

    /** The bytes that only former versions keep. */
    public long keptByFormerVersions() {
        return former == null ? 0 : former.reclaimable().bytes() + former.strandedBytes();
    }

    public boolean isExact() {
        return threshold == Sampling.ALL;
    }
}
