package dev.varve.dedup.segments;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.index.Counter;
import dev.varve.index.Hint;
import dev.varve.index.Index;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Encoder;
import dev.varve.storage.LongMap;
import dev.varve.storage.Work;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The segments that one writer has decided to store and has not published yet. It shows them to that writer as if
 * they were stored, so that each segment of a batch can share with those before it. A new segment has a temporary
 * number until it is published, because the segments of a batch must get consecutive ones. For one thread.
 */
public final class PendingSegments implements StoreLock.Decision {
    /** Above every real number, and low enough for a block hint. */
    private static final long FIRST_TEMPORARY = 1L << 56;

    private final SegmentStore stored;
    private final Index index;
    private final StoreLock.Stamp stamp;
    private final boolean yieldsToSimilar;
    private final Map<Long, Pending> segments = new LinkedHashMap<>();
    private final Map<Long, Body> bodies = new HashMap<>();
    private final LongMap keys = new LongMap();
    private final List<Long> shared = new ArrayList<>();
    private int added;
    private long firstNumber;
    private long ownBytes;

    private record Pending(Piece piece, Recipe recipe, Hints hints) {}

    /**
     * Begins deciding. The decision is outdated if another writer publishes an equal segment first; with {@code
     * yieldsToSimilar}, also if it publishes an equal block or feature, from which these segments might copy.
     */
    public PendingSegments(SegmentStore stored, Index index, boolean yieldsToSimilar) {
        this.stored = stored;
        this.index = index;
        this.yieldsToSimilar = yieldsToSimilar;
        stamp = stored.lock().now();
    }

    /** Adds a new segment and returns its temporary number. The piece's array must last until it is published. */
    public long add(Piece piece, Recipe recipe, Hints hints) {
        long number = FIRST_TEMPORARY + added++;
        put(number, piece, recipe, hints);
        return number;
    }

    /** Adds a segment under a given number. If that is a stored one's, the recipe must be all own bytes. */
    void put(long number, Piece piece, Recipe recipe, Hints hints) {
        segments.put(number, new Pending(piece, recipe, hints));
        SegmentKeys.forEach(
                number,
                piece.fingerprint(),
                hints,
                (hint, key, value) -> keys.put(SegmentKeys.tagged(hint, key), value));
        ownBytes += recipe.bytes(Run.Kind.OWN);
    }

    /** Notes that the writer's object is to have this segment, which must therefore be there when it publishes. */
    public void share(long number) {
        if (number < FIRST_TEMPORARY) {
            shared.add(number);
        }
    }

    public boolean indexOutgrowsMemory() throws IOException {
        return index.outgrowsMemory();
    }

    public long hint(Hint hint, long key) throws IOException {
        long own = keys.get(SegmentKeys.tagged(hint, key));
        return own == 0 ? index.hint(hint, key) : own;
    }

    public long[] hints(Hint hint, long[] wanted) throws IOException {
        long[] values = index.hints(hint, wanted);
        for (int i = 0; i < wanted.length; i++) {
            long own = keys.get(SegmentKeys.tagged(hint, wanted[i]));
            values[i] = own == 0 ? values[i] : own;
        }
        return values;
    }

    public @Nullable SegmentInfo info(long number) throws IOException {
        Body body = pendingBody(number);
        return body != null ? body.segment() : number >= FIRST_TEMPORARY ? null : stored.info(number);
    }

    public Lease lease() {
        return stored.lease();
    }

    public @Nullable Body bodyIfReadable(long number, Lease lease) throws IOException {
        return number >= FIRST_TEMPORARY || segments.containsKey(number)
                ? pendingBody(number)
                : stored.bodyIfReadable(number, lease);
    }

    public boolean isSound(long number) throws IOException {
        return segments.containsKey(number) || stored.isSound(number);
    }

    public boolean isSoundSource(long number) throws IOException {
        return segments.containsKey(number) || stored.isSoundSource(number);
    }

    public void prefetch(long number) throws IOException {
        if (number < FIRST_TEMPORARY) {
            stored.prefetch(number);
        }
    }

    /** The bytes that the segments hold themselves. */
    public long ownBytes() {
        return ownBytes;
    }

    /**
     * Stores the segments, and then runs work under the same hold of the lock. That work must enter them in a root, or
     * the next step of a collection may drop what they rely on. Returns null, having done nothing, if it is too late.
     */
    public <T> @Nullable T publish(Work<T> work) throws IOException {
        return stored.lock().publish(stamp, this, () -> {
            firstNumber = index.add(Counter.LAST_SEGMENT, added) - added + 1;
            for (Map.Entry<Long, Pending> entry : segments.entrySet()) {
                Pending next = entry.getValue();
                Piece piece = next.piece();
                stored.put(
                        published(entry.getKey()),
                        piece.fingerprint(),
                        renumbered(next.recipe(), piece.length()),
                        piece.data(),
                        piece.offset(),
                        next.hints());
            }
            return work.run();
        });
    }

    /** The number that publishing gave in place of a temporary one. Any other number stays as it is. */
    public long published(long number) {
        return number < FIRST_TEMPORARY ? number : number - FIRST_TEMPORARY + firstNumber;
    }

    @Override
    public StoreLock.Effect effect() {
        return segments.size() > added
                ? StoreLock.Effect.STEP
                : added > 0 ? StoreLock.Effect.NEW_SEGMENTS : StoreLock.Effect.ROWS;
    }

    @Override
    public boolean conflictsWith(long key) {
        return (yieldsToSimilar || SegmentKeys.hasTag(key, Hint.SEGMENT)) && keys.get(key) != 0;
    }

    /** A segment that is still there has kept all its own bytes, so no frame need be read again. */
    @Override
    public boolean stillHolds() throws IOException {
        for (long number : shared) {
            SegmentInfo info = stored.info(number);
            if (info == null || (!segments.containsKey(number) && !areThere(info.sources()))) {
                return false;
            }
        }
        for (Map.Entry<Long, Pending> entry : segments.entrySet()) {
            Pending next = entry.getValue();
            if (!areThere(next.recipe().sources())
                    || (entry.getKey() >= FIRST_TEMPORARY
                            && isStored(next.piece().fingerprint()))) {
                return false;
            }
        }
        return true;
    }

    private boolean areThere(List<Long> sources) throws IOException {
        for (long source : sources) {
            if (!segments.containsKey(source) && stored.info(source) == null) {
                return false;
            }
        }
        return true;
    }

    private boolean isStored(Fingerprint fingerprint) throws IOException {
        long number = index.hint(Hint.SEGMENT, fingerprint.key());
        SegmentInfo info = number == 0 ? null : stored.info(number);
        return info != null && info.fingerprint().equals(fingerprint);
    }

    private Recipe renumbered(Recipe recipe, int length) {
        boolean temporary = false;
        for (long source : recipe.sources()) {
            temporary |= source >= FIRST_TEMPORARY;
        }
        if (!temporary) {
            return recipe;
        }
        List<Run> runs = new ArrayList<>(recipe.runs());
        runs.replaceAll(
                run -> new Run(run.kind(), run.start(), run.length(), published(run.source()), run.sourceStart()));
        return Recipe.of(runs, length, Run.Kind.OWN);
    }

    /** Encodes a segment only when it is asked for, which most never are. */
    private @Nullable Body pendingBody(long number) throws IOException {
        Pending pending = segments.get(number);
        if (pending != null && !bodies.containsKey(number)) {
            Piece piece = pending.piece();
            Recipe recipe = pending.recipe();
            Encoder out =
                    new Encoder(recipe.bytes(Run.Kind.OWN) + 8 * recipe.runs().size());
            recipe.encode(piece.data(), piece.offset(), out);
            bodies.put(
                    number,
                    new Body(
                            new SegmentInfo(
                                    number, piece.fingerprint(), piece.length(), out.size(), recipe.sources(), false),
                            out.array(),
                            0));
        }
        return bodies.get(number);
    }
}
