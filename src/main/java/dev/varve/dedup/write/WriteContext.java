package dev.varve.dedup.write;

import dev.varve.dedup.read.ReadContext;
import dev.varve.index.Index;
import dev.varve.segment.Segmenter;
import java.util.concurrent.ExecutorService;

/** What the writers of one store share. Fingerprints are made on the reading side's pool. */
public record WriteContext(
        ReadContext reading,
        Index index,
        Admission admission,
        Segmenter segmenter,
        Resolver resolver,
        ExecutorService resolverThread) {}
