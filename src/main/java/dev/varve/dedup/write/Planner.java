package dev.varve.dedup.write;

import dev.varve.dedup.segments.Lease;
import dev.varve.dedup.segments.PendingSegments;
import dev.varve.dedup.segments.Piece;
import dev.varve.dedup.segments.SegmentKeys;
import dev.varve.fingerprint.Merkle;
import dev.varve.index.Hint;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.segment.Features;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Works out the recipe of a segment that is not stored yet. Bases come from the trail, from block hits and from
 * similarity features, cheapest first; each is tried only for what the earlier ones left. Every copy is confirmed by
 * comparing bytes.  Not thread-safe.
 */
final class Planner {

    /** A block with no more left to store than this is not looked up. */
    private static final int NEARLY_COVERED = Merkle.BLOCK / 16;

    /** The same, where each look-up reads from the disk. */
    private static final int HALF_COVERED = Merkle.BLOCK / 2;

    /**
     * Fruitless look-ups are the one cost that grows with the volume. In a stream that is all new, only one block in
     * this many is looked up, until one is found; about as many stored blocks go unnoticed first.
     */
    private static final int SAMPLE = 8;

    private static final int PREFETCH_SEGMENTS = 32;
    private static final int PREFETCH_STEP = 3;
    private static final long[] NO_FEATURES = {};

    private final PendingSegments segments;
    private final Kernel kernel = Kernel.best();
    private final boolean deviations;
    private final DeviationJudge judge;
    private final Differ differ;

    /** A recipe, and the keys under which to file its own bytes. */
    record Outcome(Recipe recipe, Hints hints) {}

    @SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
    private record Similar(long[] features, long[] segments) {}

    Planner(PendingSegments segments, PlanningTools tools) {
        this.segments = segments;
        deviations = tools.deviations;
        judge = tools.judge;
        differ = tools.differ;
    }

    Outcome plan(Piece piece, Trail trail) throws IOException {
        try (Lease lease = segments.lease()) {
            return plan(piece, trail, lease);
        }
    }

    private Outcome plan(Piece piece, Trail trail, Lease lease) throws IOException {
        Attempt attempt = newAttempt(piece, lease);
        attempt.followTrail(trail);
        boolean sampled = trail.isAllNew()
                && blockHits(piece, attempt.plan, SAMPLE, NEARLY_COVERED).isEmpty();
        // Where each look-up reads from the disk, the few features go before the many blocks.
        boolean dear = !sampled && segments.indexOutgrowsMemory();
        Similar similar = dear ? trySimilar(piece, attempt, trail, false) : null;
        Map<Long, List<Run>> hits =
                sampled ? Map.of() : blockHits(piece, attempt.plan, 1, dear ? HALF_COVERED : NEARLY_COVERED);
        if (!hits.isEmpty()) {
            // Whole blocks go in first, so that the trail's scraps cannot stand in their way.
            attempt = newAttempt(piece, lease);
            attempt.shareBlocks(hits);
            attempt.extendBlocks(hits);
            attempt.followTrail(trail);
        }
        if (similar == null) {
            similar = trySimilar(piece, attempt, trail, sampled);
        } else if (!hits.isEmpty()) {
            attempt.tryResembling(similar.segments);
        }
        long[] features = similar == null ? NO_FEATURES : similar.features;
        Plan plan = deviations ? judge.choose(piece, attempt.plan) : attempt.plan;
        if (attempt.hasDiffed()) {
            trail.noteSearch(plan.ownBytes() < piece.length() / 2);
        }
        Recipe recipe = plan.recipe();
        trail.noteSharing(!recipe.sources().isEmpty(), piece.length());
        trail.follow(recipe, piece.length());
        if (deviations && plan.ownBytes() < piece.length() / 2) {
            prefetch(trail);
        } else {
            trail.set(0, 0);
        }
        boolean goodBasis = SegmentKeys.isGoodBasis(plan.ownBytes(), piece.length());
        return new Outcome(recipe, SegmentKeys.hints(piece.print(), recipe, goodBasis ? features : NO_FEATURES));
    }

    /** The recipe of a segment that begins with the whole of an earlier one, as a draft's tail does between syncs. */
    Recipe extend(Piece piece, long earlier) throws IOException {
        Attempt attempt = newAttempt(piece, segments.lease());
        SegmentInfo info = earlier == 0 ? null : segments.info(earlier);
        if (info != null && info.sources().size() < Recipe.MAX_SOURCES) {
            List<Long> parts = new ArrayList<>(info.sources());
            parts.add(earlier);
            for (long part : parts) {
                attempt.shareInPlace(part);
            }
        }
        return attempt.plan.recipe();
    }

    /** Compares the piece with the segments that share a feature with it. Null if too little is left for that to pay. */
    private @Nullable Similar trySimilar(Piece piece, Attempt attempt, Trail trail, boolean sampled)
            throws IOException {
        if (!deviations || attempt.plan.size() <= piece.length() / 16) {
            return null;
        }
        long[] features = Features.of(kernel, piece.data(), piece.offset(), piece.length());
        int asked = trail.maySearch() ? Math.min(features.length, sampled ? 1 : features.length) : 0;
        long[] found = new long[asked];
        // One at a time, since the first segment that is found often leaves nothing to look for.
        for (int i = 0; i < asked && attempt.plan.size() > piece.length() / 16; i++) {
            found[i] = segments.hints(Hint.FEATURE, new long[] {features[i]})[0];
            attempt.tryResembling(new long[] {found[i]});
        }
        return new Similar(features, found);
    }

    private Attempt newAttempt(Piece piece, Lease lease) {
        return new Attempt(piece, segments, lease, differ, deviations);
    }

    /** Looks up one in {@code sample} of the blocks that the plan leaves mostly uncovered, and groups the hits by segment. */
    private Map<Long, List<Run>> blockHits(Piece piece, Plan plan, int sample, int covered) throws IOException {
        int[] own = plan.sizeByBlock();
        int[] blocks = new int[own.length];
        long[] keys = new long[own.length];
        int count = 0;
        for (int block = 0; block < own.length; block++) {
            if (own[block] > Math.min(covered, piece.print().blockLength(block) - 1)
                    && SegmentKeys.isKeyed(piece.print(), block)
                    // The lowest keys, whose filters lie together in the index.
                    && Long.compareUnsigned(piece.print().blockKey(block), Long.divideUnsigned(-1, sample)) <= 0) {
                blocks[count] = block;
                keys[count++] = piece.print().blockKey(block);
            }
        }
        long[] found = segments.hints(Hint.BLOCK, Arrays.copyOf(keys, count));
        Map<Long, List<Run>> hits = new LinkedHashMap<>();
        for (int i = 0; i < count; i++) {
            if (found[i] != 0) {
                long source = found[i] >>> SegmentKeys.BLOCK_BITS;
                int sourceStart = (int) (found[i] - (source << SegmentKeys.BLOCK_BITS)) * Merkle.BLOCK;
                hits.computeIfAbsent(source, unused -> new ArrayList<>())
                        .add(Run.copy(
                                blocks[i] * Merkle.BLOCK, piece.print().blockLength(blocks[i]), source, sourceStart));
            }
        }
        return hits;
    }

    /** Has the frames decompressed that the stream will reach next if it keeps resembling the same old stream. */
    private void prefetch(Trail trail) throws IOException {
        if (trail.segment == 0) {
            return;
        }
        long end = trail.segment + PREFETCH_SEGMENTS;
        boolean inStep = trail.prefetched > trail.segment && trail.prefetched <= end + PREFETCH_STEP;
        // After a jump, ask for little until the trail has proved steady.
        long next = inStep ? trail.prefetched : trail.segment + PREFETCH_STEP;
        for (int asked = 0; next <= end && asked < (inStep ? 2 : 1); asked++, next += PREFETCH_STEP) {
            segments.prefetch(next);
        }
        trail.prefetched = next;
    }
}
