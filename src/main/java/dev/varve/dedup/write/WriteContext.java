package dev.varve.dedup.write;

import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Healer;
import dev.varve.index.Index;
import dev.varve.segment.Segmenter;
import java.util.concurrent.ExecutorService;

/**
 * What the writers of one store share.
 *
 * @param pool for fingerprints; nothing that runs on it waits for a bucket
 * @param resolverThreads one for each batch that may be queued
 */
public record WriteContext(
        ReadContext reading,
        Index index,
        Admission admission,
        Segmenter segmenter,
        PlanningTools tools,
        Healer healer,
        ExecutorService pool,
        ExecutorService resolverThreads) {}
