package dev.varve.gc;

import java.util.List;

/**
 * What a collection did, or for a dry run would do.
 *
 * @param packsDeleted the packs that held nothing needed, and debris of crashes
 * @param packsRewritten the packs whose needed part was moved first
 * @param recompressedBytes what the data took before that was compressed at a higher level, with or without gain
 * @param recompressionSavedBytes the gain, which is part of {@code freedBytes}
 * @param freedBytes by how much the volume shrank; for a dry run an estimate that covers the packs alone
 * @param notes what was left undone, one line each
 */
public record GcReport(
        boolean dryRun,
        long expiredVersions,
        long deadSegments,
        long dissolvedBases,
        long packsDeleted,
        long packsRewritten,
        long rewrittenBytes,
        long recompressedBytes,
        long recompressionSavedBytes,
        long freedBytes,
        long storedBytes,
        List<String> notes) {
    /** Together with a later collection, which has tried again what this one left undone. */
    GcReport then(GcReport next) {
        return new GcReport(
                dryRun,
                expiredVersions + next.expiredVersions,
                deadSegments + next.deadSegments,
                dissolvedBases + next.dissolvedBases,
                packsDeleted + next.packsDeleted,
                packsRewritten + next.packsRewritten,
                rewrittenBytes + next.rewrittenBytes,
                recompressedBytes + next.recompressedBytes,
                recompressionSavedBytes + next.recompressionSavedBytes,
                freedBytes + next.freedBytes,
                next.storedBytes,
                next.notes);
    }
}
