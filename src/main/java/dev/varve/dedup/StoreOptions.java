package dev.varve.dedup;

import dev.varve.dedup.split.Split;

/**
 * The settings of an {@link ObjectStore}.
 *
 * @param alignment 1 or 64
 * @param checksumShared whether a frame's checksum is confirmed before new data relies on it, or just its presence
 * @param packSize the size at which a pack is closed
 * @param memory the cap on the whole process, of which the store's caches and buffers take a quarter
 * @param split that of new content, unless its writer is given another
 * @param unpack whether the deflate streams in new content are unpacked
 */
public record StoreOptions(
        int alignment,
        boolean deviations,
        boolean compressed,
        boolean checksumShared,
        long packSize,
        long memory,
        Split split,
        boolean unpack) {}
