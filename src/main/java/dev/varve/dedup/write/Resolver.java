package dev.varve.dedup.write;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.Page;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.SegmentList;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.Healer;
import dev.varve.dedup.segments.Piece;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Resolves objects and segments top-down: it shares what is stored and sound, and stores the rest.  One thread at a time may use it. */
public final class Resolver implements AutoCloseable {
    private final Index index;
    private final ObjectTable objects;
    private final SegmentStore segments;
    private final Planner planner;
    private final Healer healer;
    private final DeviationJudge judge;

    public Resolver(Index index, ObjectTable objects, SegmentStore segments, boolean deviations, boolean compressed) {
        this.index = index;
        this.objects = objects;
        this.segments = segments;
        judge = new DeviationJudge(compressed);
        planner = new Planner(index, segments, Kernel.best(), deviations, judge);
        healer = new Healer(segments);
    }

    @Override
    public void close() {
        judge.close();
    }

    /** Whether all of a stored object is fit to share. */
    boolean isSound(StoredObject object) throws IOException {
        return Failures.isUndamaged(() -> objects.forEachExtent(object, extent -> {
            if (!extent.isZeros() && !segments.isSound(extent.segment())) {
                throw new VarveException(Reason.DAMAGED, "segment " + extent.segment() + " is not sound");
            }
        }));
    }

    /** Resolves consecutive segments of one stream and appends them to its list. */
    void resolve(List<Piece> pieces, SegmentList list, Trail trail, Savings savings) throws IOException {
        for (Piece piece : pieces) {
            Savings saved = new Savings();
            long number = resolve(piece, trail, saved);
            savings.add(number != Extent.ZEROS && number == trail.provisional ? trail.provisionalSavings : saved);
            trail.provisional = 0;
            list.add(number, piece.length(), 1);
        }
    }

    /** Stores the uncut tail of a draft and returns its number. A tail that has only grown stores just the growth. */
    long storeProvisional(Piece piece, Trail trail) throws IOException {
        Savings saved = new Savings();
        long number = trail.provisional == 0 ? resolve(piece, new Trail(), saved) : share(piece, trail, saved);
        if (number < 0) {
            // It offers no blocks to later data, or the finished segment would be a patchwork of tiny frames.
            Recipe recipe = planner.extend(piece, trail.provisional);
            number = segments.nextNumber();
            segments.put(number, piece.fingerprint(), recipe, piece.data(), piece.offset(), Hints.NONE);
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
            number = segments.nextNumber();
            segments.put(number, piece.fingerprint(), outcome.recipe(), piece.data(), piece.offset(), outcome.hints());
            savings.add(outcome.recipe(), piece.length());
        } else if (number != Extent.ZEROS) {
            trail.set(number + 1, 0);
            trail.noteSharing(true, piece.length());
        }
        return number;
    }

    /** Ends a stream whose segments are all in {@code list}, as the {@code known} object that it equals or as a new one. */
    PlainObject finish(Fingerprint fingerprint, @Nullable PlainObject known, SegmentList list, Savings savings)
            throws IOException {
        if (known == null) {
            return list.store(objects.nextNumber(), fingerprint, null, false);
        }
        if (Failures.isUndamaged(() -> healFrom(list, known))) {
            savings.promote();
            return known;
        }
        // Its list is lost. The new list takes its place, for the old files too.
        return list.store(known.number(), fingerprint, null, false);
    }

    /**
     * Equal objects have equal segments in the same places. Where the stored one names another number than the new
     * list, it has not been confirmed yet, and may be a segment whose very fingerprint was lost with its pack.
     */
    private void healFrom(SegmentList list, StoredObject known) throws IOException {
        Page[] page = {new Page(List.of())};
        objects.forEachExtent(known, old -> {
            page[0] = page[0].holds(old.start()) ? page[0] : list.page(old.start());
            Extent fresh = page[0].at(old.start());
            if (old.segment() != fresh.segment() && !segments.isSound(old.segment())) {
                byte[] bytes = new byte[fresh.length()];
                healer.heal(old.segment(), new Piece(bytes, 0, segments.read(fresh.segment(), bytes.length, bytes, 0)));
            }
        });
    }

    /** The number of the stored segment that equals the piece, healed if need be, or -1 if there is none. */
    private long share(Piece piece, Trail trail, Savings savings) throws IOException {
        if (piece.print().isAllZero()) {
            savings.addZeros(piece.length());
            return Extent.ZEROS;
        }
        // Where look-ups are dear, the trail is asked first. It points to the next segment, or to the end of the last.
        long guess = trail.segment == 0 || !index.outgrowsMemory() ? 0 : trail.segment + (trail.offset > 0 ? 1 : 0);
        long number = isStoredAs(piece, guess)
                ? guess
                : index.hint(Hint.SEGMENT, piece.fingerprint().key());
        if (!isStoredAs(piece, number)) {
            return -1;
        }
        if (segments.isSound(number)) {
            savings.addSegment(piece.length());
        } else {
            healer.heal(number, piece);
        }
        return number;
    }

    private boolean isStoredAs(Piece piece, long number) throws IOException {
        SegmentInfo info = number == 0 ? null : segments.info(number);
        return info != null && info.fingerprint().equals(piece.fingerprint());
    }
}
