package dev.varve.dedup.write;

import dev.varve.dedup.segments.Lease;
import dev.varve.dedup.segments.PendingSegments;
import dev.varve.dedup.segments.Piece;
import dev.varve.pack.Body;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One try at covering a new segment with copies from stored ones, whose frames must be sound. */
final class Attempt {

    private static final int MAX_DIFFS = 5;
    /** A source must be worth the frame that it makes a reader decompress. */
    private static final int MIN_CONTRIBUTION = 128;

    private static final int MIN_GAP = 32;

    final Plan plan;
    private final Set<Long> sources = new HashSet<>();

    private final Piece piece;
    private final PendingSegments segments;
    private final Lease lease;
    private final Differ differ;
    private final boolean deviations;
    private final Set<Long> diffed = new HashSet<>();

    Attempt(Piece piece, PendingSegments segments, Lease lease, Differ differ, boolean deviations) {
        this.lease = lease;
        this.segments = segments;
        this.differ = differ;
        this.deviations = deviations;
        this.piece = piece;
        this.plan = new Plan(piece);
    }

    boolean hasDiffed() {
        return !diffed.isEmpty();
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
                Run last = Collections.max(copies, Comparator.comparingInt(Run::length));
                offset = last.sourceStart() - last.start();
                number = last.source();
                info = segments.info(number);
                if (info == null) {
                    // A collection has dropped it just now.
                    return;
                }
            }
            offset -= info.length();
        }
    }

    void shareBlocks(Map<Long, List<Run>> hits) throws IOException {
        List<List<Run>> groups = new ArrayList<>(hits.values());
        groups.sort((a, b) -> Integer.compare(b.size(), a.size()));
        for (List<Run> group : groups.subList(
                0, Math.min(groups.size(), deviations ? Recipe.PLANNED_SOURCES - 1 : Recipe.MAX_SOURCES))) {
            Body body = soundBody(group.get(0).source());
            group.removeIf(run -> body == null || !differ.confirms(piece, body, run));
            if (!group.isEmpty()) {
                sources.add(group.get(0).source());
                plan.add(group);
            }
        }
    }

    /** Diffs against the segments of the block hits, whose neighbouring bytes probably match too. */
    void extendBlocks(Map<Long, List<Run>> hits) throws IOException {
        for (Map.Entry<Long, List<Run>> hit : hits.entrySet()) {
            if (deviations && sources.contains(hit.getKey()) && !hit.getValue().isEmpty()) {
                Run first = hit.getValue().get(0);
                diff(first.source(), first.sourceStart() - first.start());
            }
        }
    }

    void tryResembling(long[] candidates) throws IOException {
        for (long candidate : candidates) {
            SegmentInfo info = candidate == 0 || diffed.contains(candidate) ? null : segments.info(candidate);
            if (info != null && plan.size() > piece.length() / 16) {
                diffWithSources(info, 0);
            }
        }
    }

    /** Copies those own runs of a segment that the piece has at the same offsets. */
    void shareInPlace(long number) throws IOException {
        Body body = soundBody(number);
        for (Run own : body == null ? List.<Run>of() : body.recipe().runs()) {
            Run copy = Run.copy(own.start(), own.length(), number, own.start());
            if (body != null && own.kind() == Run.Kind.OWN && isGap(copy) && differ.confirms(piece, body, copy)) {
                plan.add(List.of(copy));
            }
        }
    }

    /** A basis that is mostly copies stands for the segment that it copies most from, and then for itself. */
    private List<Run> diffWithSources(SegmentInfo info, int offset) throws IOException {
        List<Run> copies = List.of();
        if (!info.sources().isEmpty() && info.bodyLength() < info.length() / 2) {
            Body body = segments.bodyIfReadable(info.number(), lease);
            Run longest = null;
            for (Run run : body == null ? List.<Run>of() : body.recipe().runs()) {
                if (run.kind() == Run.Kind.COPY && (longest == null || run.length() > longest.length())) {
                    longest = run;
                }
            }
            copies =
                    longest == null ? copies : diff(longest.source(), offset + longest.sourceStart() - longest.start());
        }
        List<Run> own = diff(info.number(), offset);
        return copies.isEmpty() ? own : copies;
    }

    /** Fills gaps from a basis in which the piece is expected to start at {@code offset}; returns the copies. */
    private List<Run> diff(long number, int offset) throws IOException {
        List<Run> gaps = plan.gaps(MIN_GAP);
        boolean known = sources.contains(number);
        if (gaps.isEmpty()
                || (!known && (sources.size() >= Recipe.PLANNED_SOURCES || plan.ownBytes() < MIN_CONTRIBUTION))
                || diffed.size() >= MAX_DIFFS
                || !diffed.add(number)) {
            return List.of();
        }
        Body body = soundBody(number);
        List<Run> copies = body == null ? List.of() : differ.match(piece, gaps, body, offset);
        int gained = 0;
        int longest = 0;
        for (Run copy : copies) {
            gained += copy.length() - Plan.BYTES_PER_RUN;
            longest = Math.max(longest, copy.length());
        }
        // Beside a good basis, another that offers only scraps adds more recipe than it saves.
        boolean scraps = !sources.isEmpty() && longest < DeviationJudge.VERSION_COPY;
        if (!known && (scraps || gained < Math.max(MIN_CONTRIBUTION, plan.ownBytes() / 32))) {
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

    private @Nullable Body soundBody(long number) throws IOException {
        Body body = segments.bodyIfReadable(number, lease);
        return body != null && segments.isSoundSource(number) ? body : null;
    }
}
