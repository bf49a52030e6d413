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
 * healed too. Damaged sources regain the bytes that the segment copies from them.
 */
public final class Healer {
    private final SegmentStore segments;
    private final Kernel kernel = Kernel.best();
    private final Merkle merkle = new Merkle(kernel);

    public Healer(SegmentStore segments) {
        this.segments = segments;
    }

    public void heal(long number, Piece good) throws IOException {
        Body old = segments.bodyIfReadable(number, segments.lease());
        if (old != null && old.segment().fingerprint().equals(good.fingerprint())) {
            for (long source : old.segment().sources()) {
                restoreSource(source, old.recipe(), good);
            }
        }
        if (old == null || !old.segment().fingerprint().equals(good.fingerprint()) || !segments.isSound(number)) {
            storeWhole(number, good);
        }
    }

    /**
     * Heals a segment from an earlier version of it, and returns whether that made it whole. If the version cannot be
     * rebuilt, its own bytes stand in as a partial segment, unless something readable is there already.
     */
    public boolean healFromEarlier(Body version) throws IOException {
        SegmentInfo info = version.segment();
        byte[] bytes = new byte[info.length()];
        if (Failures.isUndamaged(() -> segments.rebuild(version, bytes.length, bytes, 0, segments.lease()))) {
            SegmentPrint print = merkle.segment(bytes, 0, bytes.length);
            if (print.fingerprint().equals(info.fingerprint())) {
                storeWhole(info.number(), new Piece(bytes, 0, print));
                return true;
            }
        }
        if (!info.sources().isEmpty() && segments.bodyIfReadable(info.number(), segments.lease()) == null) {
            List<Run> own = version.recipe().runs().stream()
                    .filter(run -> run.kind() == Run.Kind.OWN)
                    .toList();
            Recipe partial = Recipe.of(own, bytes.length, Run.Kind.LOST);
            segments.put(info.number(), info.fingerprint(), partial, version.ownBytesInPlace(), 0, Hints.NONE);
        }
        return false;
    }

    private void storeWhole(long number, Piece good) throws IOException {
        // No run of zeros here: other recipes may copy any byte that an earlier version had as its own.
        Recipe recipe = Recipe.of(List.of(), good.length(), Run.Kind.OWN);
        Hints hints = SegmentKeys.ofOwnBytes(kernel, good, recipe);
        segments.put(number, good.fingerprint(), recipe, good.data(), good.offset(), hints);
    }

    /** Stores a damaged source again with what earlier healing gave it and the bytes that {@code user} copies. */
    private void restoreSource(long number, Recipe user, Piece good) throws IOException {
        SegmentInfo info = segments.info(number);
        Body earlier = segments.bodyIfReadable(number, segments.lease());
        if (info == null || (earlier != null && !info.partial())) {
            return;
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
            storeWhole(number, new Piece(bytes, 0, print));
        } else if (known.cardinality() < bytes.length && (info.partial() || segments.isWithdrawn(number))) {
            // A partial version replaces a frame only after a repair has withdrawn it. Until then its disk may just be
            // away, and the frame holds more than these bytes.
            List<Run> runs = new ArrayList<>();
            for (int start = known.nextSetBit(0); start >= 0; start = known.nextSetBit(known.nextClearBit(start))) {
                runs.add(Run.of(Run.Kind.OWN, start, known.nextClearBit(start) - start));
            }
            segments.put(
                    number, info.fingerprint(), Recipe.of(runs, bytes.length, Run.Kind.LOST), bytes, 0, Hints.NONE);
        }
    }
}
