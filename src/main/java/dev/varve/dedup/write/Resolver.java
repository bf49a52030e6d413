package dev.varve.dedup.write;

import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.Healer;
import dev.varve.dedup.segments.PendingSegments;
import dev.varve.dedup.segments.Piece;
import dev.varve.index.Hint;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import java.util.List;

/**
 * Decides for each segment of one batch whether to share, heal or store it. It holds no lock, and what it decides
 * stays among the {@link PendingSegments}.
 */
final class Resolver {
    private final PendingSegments segments;
    private final Planner planner;
    private final Healer healer;

    Resolver(WriteContext context, PendingSegments segments) {
        this.segments = segments;
        planner = new Planner(segments, context.tools());
        healer = context.healer();
    }

    /** Resolves consecutive segments of one stream, and returns their numbers. */
    long[] resolve(List<Piece> pieces, Trail trail, Savings savings) throws IOException {
        long[] numbers = new long[pieces.size()];
        for (int i = 0; i < numbers.length; i++) {
            Savings saved = new Savings();
            numbers[i] = resolve(pieces.get(i), trail, saved);
            savings.add(
                    numbers[i] != Extent.ZEROS && numbers[i] == trail.provisional ? trail.provisionalSavings : saved);
            trail.provisional = 0;
        }
        return numbers;
    }

    /** Stores the uncut tail of a draft and returns its number. A tail that has only grown stores just the growth. */
    long storeProvisional(Piece piece, Trail trail) throws IOException {
        Savings saved = new Savings();
        long number = trail.provisional == 0 ? resolve(piece, new Trail(), saved) : share(piece, trail, saved);
        if (number < 0) {
            // It offers no blocks to later data, or the finished segment would be a patchwork of tiny frames.
            Recipe recipe = planner.extend(piece, trail.provisional);
            number = segments.add(piece, recipe, Hints.NONE);
        }
        if (number != trail.provisional) {
            trail.provisional = number;
            trail.provisionalSavings = saved;
        }
        return number;
    }

    private long resolve(Piece piece, Trail trail, Savings savings) throws IOException {
        long number = share(piece, trail, savings);
        if (number < 0) {
            Planner.Outcome outcome = planner.plan(piece, trail);
            number = segments.add(piece, outcome.recipe(), outcome.hints());
            savings.add(outcome.recipe(), piece.length());
        } else if (number != Extent.ZEROS) {
            trail.set(number + 1, 0);
            trail.noteSharing(true, piece.length());
        }
        return number;
    }

    /** The number of the stored segment that equals the piece, healed if need be, or -1 if there is none. */
    private long share(Piece piece, Trail trail, Savings savings) throws IOException {
        if (piece.print().isAllZero()) {
            savings.addZeros(piece.length());
            return Extent.ZEROS;
        }
        // Where look-ups are dear, the trail is asked first. It points to the next segment, or to the end of the last.
        long guess =
                trail.segment == 0 || !segments.indexOutgrowsMemory() ? 0 : trail.segment + (trail.offset > 0 ? 1 : 0);
        long number = isStoredAs(piece, guess)
                ? guess
                : segments.hint(Hint.SEGMENT, piece.fingerprint().key());
        if (!isStoredAs(piece, number)) {
            return -1;
        }
        segments.share(number);
        if (segments.isSound(number)) {
            savings.addSegment(piece.length());
        } else {
            healer.heal(number, piece, segments);
        }
        return number;
    }

    private boolean isStoredAs(Piece piece, long number) throws IOException {
        SegmentInfo info = number == 0 ? null : segments.info(number);
        return info != null && info.fingerprint().equals(piece.fingerprint());
    }
}
