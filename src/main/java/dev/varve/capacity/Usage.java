package dev.varve.capacity;

/**
 * The space of a group of paths. Logical bytes, less both savings, plus metadata, give the attributed bytes.
 *
 * @param logicalBytes exact; a file with several names in the group counts once
 * @param attributed its share of all that it needs, in proportion to the references
 * @param reclaimable what deleting it and collecting would free
 * @param strandedBytes what deleting it would leave in packs with too little garbage to rewrite; 0 from a sample
 * @param savedByDeduplication at every level, zeros included
 */
public record Usage(
        long entries,
        long logicalBytes,
        Bounded attributed,
        Bounded reclaimable,
        long strandedBytes,
        long savedByDeduplication,
        long savedByCompression,
        long metadataBytes) {}
