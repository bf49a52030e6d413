package dev.varve.gc;

import java.util.List;

/**
 * What a collection did, or for a dry run would do.
 *
 * @param packsDeleted the packs that held nothing needed, and debris of crashes
 * @param packsRewritten the packs whose needed part was moved first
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
        long freedBytes,
        long storedBytes,
        List<String> notes) {}
