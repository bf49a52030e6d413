package dev.varve.dedup;

import static java.util.Objects.requireNonNull;

import dev.varve.fingerprint.Merkle;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.kernel.Kernel;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.segment.Features;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Works out the recipe of a segment that is not stored yet. Bases come from the trail, from block hits and from
 * similarity features, cheapest first; each is tried only for what the earlier ones left. Every copy is confirmed by
 * comparing bytes. Guarded by the store's lock.
 */
final class Planner {
    /** Each source may cost a reader one more frame. */
    private static final int MAX_SOURCES = 8;

    private static final int MAX_DIFFS = 5;
    /** A source must be worth the frame that it makes a reader decompress. */
    private static final int MIN_CONTRIBUTION = 128;
    /** A block with no more left to store than this is not looked up. */
    private static final int NEARLY_COVERED = Merkle.BLOCK / 8;

    private static final int MIN_GAP = 32;
    private static final int PREFETCH_SEGMENTS = 32;
    private static final int PREFETCH_STEP = 3;
    private static final long[] NO_FEATURES = {};

    private final Index index;
    private final SegmentStore segments;
    private final Kernel kernel;
    private final boolean deviations;
    private final DeviationJudge judge;
    private final Differ differ = new Differ();

    /** A recipe, and the keys under which to file its own bytes. */
    record Outcome(Recipe recipe, Hints hints) {}

    Planner(Index index, SegmentStore segments, Kernel kernel, boolean deviations, DeviationJudge judge) {
        this.index = index;
        this.segments = segments;
        this.kernel = kernel;
        this.deviations = deviations;
        this.judge = judge;
    }

    Outcome plan(Piece piece, Trail trail) throws IOException {
        Attempt attempt = new Attempt(piece);
        attempt.followTrail(trail);
        Map<Long, List<Run>> hits = blockHits(piece, attempt.plan);
        if (!hits.isEmpty()) {
            // Whole blocks go in first, so that the trail's scraps cannot stand in their way.
            attempt = new Attempt(piece);
            attempt.shareBlocks(hits);
            attempt.followTrail(trail);
            attempt.extendBlocks(hits);
        }
        long[] features = NO_FEATURES;
        if (deviations && attempt.plan.ownBytes() > piece.length() / 16) {
            features = Features.of(kernel, piece.data, piece.offset, piece.length());
            attempt.tryResembling(index.hints(Hint.FEATURE, features));
        }
        Plan plan = deviations ? judge.choose(piece, attempt.plan) : attempt.plan;
        Recipe recipe = plan.recipe();
        trail.follow(recipe, piece.length());
        if (deviations && plan.ownBytes() < piece.length() / 2) {
            prefetch(trail);
        } else {
            trail.set(0, 0);
        }
        boolean goodBasis = SegmentKeys.isGoodBasis(plan.ownBytes(), piece.length());
        return new Outcome(recipe, SegmentKeys.hints(piece.print, recipe, goodBasis ? features : NO_FEATURES));
    }

    /** The recipe of a segment that begins with the whole of an earlier one, as a draft's tail does between syncs. */
    Recipe extend(Piece piece, long earlier) throws IOException {
        Attempt attempt = new Attempt(piece);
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

    /** Looks up the blocks that the plan leaves mostly uncovered, and groups the hits by segment. */
    private Map<Long, List<Run>> blockHits(Piece piece, Plan plan) throws IOException {
        int[] own = plan.ownBytesByBlock();
        int[] blocks = new int[own.length];
        long[] keys = new long[own.length];
        int count = 0;
        for (int block = 0; block < own.length; block++) {
            if (own[block] > Math.min(NEARLY_COVERED, piece.print.blockLength(block) - 1)
                    && SegmentKeys.isKeyed(piece.print, block)) {
                blocks[count] = block;
                keys[count++] = piece.print.blockKey(block);
            }
        }
        long[] found = index.hints(Hint.BLOCK, Arrays.copyOf(keys, count));
        Map<Long, List<Run>> hits = new LinkedHashMap<>();
        for (int i = 0; i < count; i++) {
            if (found[i] != 0) {
                long source = found[i] >>> SegmentKeys.BLOCK_BITS;
                int sourceStart = (int) (found[i] - (source << SegmentKeys.BLOCK_BITS)) * Merkle.BLOCK;
                hits.computeIfAbsent(source, unused -> new ArrayList<>())
                        .add(Run.copy(
                                blocks[i] * Merkle.BLOCK, piece.print.blockLength(blocks[i]), source, sourceStart));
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

    /** One try at covering a piece. */
    private final class Attempt {
        final Piece piece;
        final Plan plan;
        final Set<Long> sources = new HashSet<>();
        final Set<Long> diffed = new HashSet<>();

        Attempt(Piece piece) {
            this.piece = piece;
            this.plan = new Plan(piece);
        }

        /** Diffs against the segments that the trail leads through, as cuts need not fall where they fell before. */
        void followTrail(Trail trail) throws IOException {
            long number = trail.segment;
            int offset = trail.offset;
            for (int steps = 0; deviations && number != 0 && steps < MAX_DIFFS; steps++, number++) {
                SegmentInfo info = segments.info(number);
                if (info == null) {
                    return;
                }
                if (offset < info.length()) {
                    List<Run> copies = diffWithSources(info, offset);
                    if (copies.isEmpty() || !endsOpen()) {
                        return;
                    }
                    Run last = copies.get(copies.size() - 1);
                    offset = last.sourceStart() - last.start();
                    number = last.source();
                    info = requireNonNull(segments.info(number));
                }
                offset -= info.length();
            }
        }

        void shareBlocks(Map<Long, List<Run>> hits) throws IOException {
            List<List<Run>> groups = new ArrayList<>(hits.values());
            groups.sort((a, b) -> Integer.compare(b.size(), a.size()));
            for (List<Run> group :
                    groups.subList(0, Math.min(groups.size(), deviations ? MAX_SOURCES - 1 : Recipe.MAX_SOURCES))) {
                Body body = soundBody(group.get(0).source());
                group.removeIf(run -> body == null || !holds(body, run));
                if (!group.isEmpty()) {
                    sources.add(group.get(0).source());
                    plan.add(group);
                }
            }
        }

        /** Diffs against the segments of the block hits, whose neighbouring bytes probably match too. */
        void extendBlocks(Map<Long, List<Run>> hits) throws IOException {
            for (Map.Entry<Long, List<Run>> hit : hits.entrySet()) {
                if (deviations
                        && sources.contains(hit.getKey())
                        && !hit.getValue().isEmpty()) {
                    Run first = hit.getValue().get(0);
                    diff(first.source(), first.sourceStart() - first.start());
                }
            }
        }

        void tryResembling(long[] candidates) throws IOException {
            for (long candidate : candidates) {
                SegmentInfo info = candidate == 0 || diffed.contains(candidate) ? null : segments.info(candidate);
                if (info != null && plan.ownBytes() > piece.length() / 16) {
                    diffWithSources(info, 0);
                }
            }
        }

        /** Copies those own runs of a segment that the piece has at the same offsets. */
        void shareInPlace(long number) throws IOException {
            Body body = soundBody(number);
            for (Run own : body == null ? List.<Run>of() : body.recipe().runs()) {
                Run copy = Run.copy(own.start(), own.length(), number, own.start());
                if (body != null && own.kind() == Run.Kind.OWN && isGap(copy) && holds(body, copy)) {
                    plan.add(List.of(copy));
                }
            }
        }

        /** A basis that is mostly copies stands for the segment that it copies most from, and then for itself. */
        private List<Run> diffWithSources(SegmentInfo info, int offset) throws IOException {
            List<Run> copies = List.of();
            if (!info.sources().isEmpty() && info.bodyLength() < info.length() / 2) {
                Body body = segments.bodyIfReadable(info.number());
                Run longest = null;
                for (Run run : body == null ? List.<Run>of() : body.recipe().runs()) {
                    if (run.kind() == Run.Kind.COPY && (longest == null || run.length() > longest.length())) {
                        longest = run;
                    }
                }
                copies = longest == null
                        ? copies
                        : diff(longest.source(), offset + longest.sourceStart() - longest.start());
            }
            List<Run> own = diff(info.number(), offset);
            return copies.isEmpty() ? own : copies;
        }

        /** Fills gaps from a basis in which the piece is expected to start at {@code offset}; returns the copies. */
        private List<Run> diff(long number, int offset) throws IOException {
            List<Run> gaps = plan.gaps(MIN_GAP);
            boolean known = sources.contains(number);
            if (gaps.isEmpty()
                    || (!known && (sources.size() >= MAX_SOURCES || plan.ownBytes() < MIN_CONTRIBUTION))
                    || diffed.size() >= MAX_DIFFS
                    || !diffed.add(number)) {
                return List.of();
            }
            Body body = soundBody(number);
            List<Run> copies = new ArrayList<>();
            if (body != null) {
                int anchor = Math.max(0, offset + gaps.get(0).start());
                int place = body.place(anchor, 1);
                differ.match(piece, gaps, body, place < 0 ? Differ.UNKNOWN : place - anchor + offset, copies);
            }
            int gained = 0;
            for (Run copy : copies) {
                gained += copy.length();
            }
            if (!known && gained < Math.max(MIN_CONTRIBUTION, plan.ownBytes() / 32)) {
                return List.of();
            }
            sources.add(number);
            plan.add(copies);
            return copies;
        }

        private boolean endsOpen() {
            List<Run> gaps = plan.gaps(MIN_CONTRIBUTION);
            return !gaps.isEmpty() && gaps.get(gaps.size() - 1).end() > piece.length() - MIN_CONTRIBUTION;
        }

        private boolean isGap(Run run) {
            for (Run gap : plan.gaps(run.length())) {
                if (gap.start() <= run.start() && run.end() <= gap.end()) {
                    return true;
                }
            }
            return false;
        }

        private boolean holds(Body body, Run copy) {
            int place = body.place(copy.sourceStart(), copy.length());
            int at = piece.offset + copy.start();
            return place >= 0
                    && Arrays.equals(piece.data, at, at + copy.length(), body.array(), place, place + copy.length());
        }

        private @Nullable Body soundBody(long number) throws IOException {
            Body body = segments.bodyIfReadable(number);
            return body != null && segments.isSoundSource(number) ? body : null;
        }
    }
}
