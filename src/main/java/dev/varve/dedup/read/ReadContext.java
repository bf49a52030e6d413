package dev.varve.dedup.read;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Roots;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.fingerprint.Merkle;
import java.util.concurrent.Executor;

/** What the readers of one store share. They read ahead on the pool. */
public record ReadContext(
        SegmentStore segments, ObjectTable objects, Roots roots, Merkle merkle, Buffers buffers, Executor pool) {}
