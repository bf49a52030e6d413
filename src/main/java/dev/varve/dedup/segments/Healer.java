package dev.varve.dedup.segments;

import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Failures;
import dev.varve.vector.Kernel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Heals a damaged segment from a good copy of its bytes, under its old number, so that every file that shares it is
 * healed too. Damaged sources regain the bytes that the segment copies from them. Thread-safe.
 */
public final class Healer {
    private final SegmentStore segments;
    private final Kernel kernel = Kernel.best();
    private final Merkle merkle = new Merkle(kernel);

    public Healer(SegmentStore segments) {
        this.segments = segments;
    }

    /** Restores the segment's sources at once. If that is not enough, its new version is published with the writer's. */
    public void heal(long number, Piece good, PendingSegments pending) throws IOException {
        Body old = segments.bodyIfReadable(number, segments.lease());
        if (old != null && old.segment().fingerprint().equals(good.fingerprint())) {
            for (long source : old.segment().sources()) {
                boolean done;
                do {
                    done = restoreSource(segments.version(source), old.recipe(), good);
                } while (!done);
            }
        }
        if (old == null || !old.segment().fingerprint().equals(good.fingerprint()) || !segments.isSound(number)) {
            Recipe whole = whole(good);
            pending.put(number, good, whole, SegmentKeys.ofOwnBytes(kernel, good, whole));
        }
    }

    /**
     * Heals a segment from an earlier version of it, and returns whether that made it whole. If the version cannot be
     * rebuilt, its own bytes stand in as a partial segment, unless something readable is there already.
     */
    public boolean healFromEarlier(Body version) throws IOException {
        SegmentInfo info = version.segment();
        SegmentStore.Version current = segments.version(info.number());
        byte[] bytes = new byte[info.length()];
        if (Failures.isUndamaged(() -> segments.rebuild(version, bytes.length, bytes, 0, segments.lease()))) {
            SegmentPrint print = merkle.segment(bytes, 0, bytes.length);
            if (print.fingerprint().equals(info.fingerprint())) {
                // If it has been stored again meanwhile, a writer has healed it.
                return storeWhole(current, bytes, print) || segments.isReadable(info.number());
            }
        }
        if (!info.sources().isEmpty() && segments.bodyIfReadable(info.number(), segments.lease()) == null) {
            List<Run> own = version.recipe().runs().stream()
                    .filter(run -> run.kind() == Run.Kind.OWN)
                    .toList();
            Recipe partial = Recipe.of(own, bytes.length, Run.Kind.LOST);
            segments.replace(current, info.fingerprint(), partial, version.ownBytesInPlace(), Hints.NONE);
        }
        return false;
    }

    /** Stores a segment whole, from bytes that are known to be its own. Returns false if a writer has just done so. */
    public boolean healWith(long number, byte[] bytes, SegmentPrint print) throws IOException {
        return storeWhole(segments.version(number), bytes, print);
    }

    /** It has no run of zeros, because other recipes may copy any byte that an earlier version had as its own. */
    private static Recipe whole(Piece good) {
        return Recipe.of(List.of(), good.length(), Run.Kind.OWN);
    }

    private boolean storeWhole(SegmentStore.Version current, byte[] bytes, SegmentPrint print) throws IOException {
        Recipe recipe = whole(new Piece(bytes, 0, print));
        return segments.replace(current, print.fingerprint(), recipe, bytes, segments.hints(bytes, print, recipe));
    }

    /**
     * Stores a damaged source again with what earlier healing gave it and the bytes that {@code user} copies. Returns
     * false if another thread has stored it again first, whose bytes this version would lose.
     */
    private boolean restoreSource(SegmentStore.Version current, Recipe user, Piece good) throws IOException {
        long number = current.number();
        SegmentInfo info = segments.info(number);
        Body earlier = segments.bodyIfReadable(number, segments.lease());
        if (info == null || (earlier != null && !info.partial())) {
            return true;
        }
        byte[] bytes = earlier == null ? new byte[info.length()] : earlier.ownBytesInPlace();
        BitSet known = new BitSet();
        for (Run run : earlier == null ? List.<Run>of() : earlier.recipe().runs()) {
            if (run.kind() == Run.Kind.OWN) {
                known.set(run.start(), run.end());
            }
        }
        for (Run run : user.runs()) {
            if (run.kind() == Run.Kind.COPY
                    && run.source() == number
                    && run.sourceStart() + run.length() <= bytes.length) {
                System.arraycopy(good.data(), good.offset() + run.start(), bytes, run.sourceStart(), run.length());
                known.set(run.sourceStart(), run.sourceStart() + run.length());
            }
        }
        SegmentPrint print = merkle.segment(bytes, 0, bytes.length);
        if (print.fingerprint().equals(info.fingerprint())) {
            return storeWhole(current, bytes, print);
        }
        if (known.cardinality() < bytes.length && (info.partial() || segments.isWithdrawn(number))) {
            // A partial version replaces a frame only after a repair has withdrawn it. Until then its disk may just be
            // away, and the frame holds more than these bytes.
            List<Run> runs = new ArrayList<>();
            for (int start = known.nextSetBit(0); start >= 0; start = known.nextSetBit(known.nextClearBit(start))) {
                runs.add(Run.of(Run.Kind.OWN, start, known.nextClearBit(start) - start));
            }
            return segments.replace(
                    current, info.fingerprint(), Recipe.of(runs, bytes.length, Run.Kind.LOST), bytes, Hints.NONE);
        }
        return true;
    }
}
