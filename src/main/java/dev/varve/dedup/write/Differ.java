package dev.varve.dedup.write;

import dev.varve.dedup.segments.Piece;
import dev.varve.pack.Body;
import dev.varve.pack.Run;
import dev.varve.vector.Kernel;
import dev.varve.vector.Matches;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;

/** Compares a new segment with the own bytes of a basis. Thread-safe. */
final class Differ {
    private final Kernel kernel;
    /** Comparing only computes, so more of it at once than there are processors would only take memory. */
    private final Semaphore turns = new Semaphore(Runtime.getRuntime().availableProcessors());

    private final Queue<Matches> idle = new ConcurrentLinkedQueue<>();

    Differ(Kernel kernel) {
        this.kernel = kernel;
    }

    /** Copies from {@code body} for what it can of the gaps. The piece is expected at {@code offset} in the basis. */
    List<Run> match(Piece piece, List<Run> gaps, Body body, int offset) {
        turns.acquireUninterruptibly();
        try {
            Matches found = Objects.requireNonNullElseGet(idle.poll(), Matches::new);
            List<Run> copies = match(piece, gaps, body, offset, found);
            idle.add(found);
            return copies;
        } finally {
            turns.release();
        }
    }

    private List<Run> match(Piece piece, List<Run> gaps, Body body, int offset, Matches found) {
        int[] bounds = new int[2 * gaps.size()];
        for (int i = 0; i < gaps.size(); i++) {
            bounds[2 * i] = piece.offset() + gaps.get(i).start();
            bounds[2 * i + 1] = piece.offset() + gaps.get(i).end();
        }
        int anchor = Math.max(0, offset + gaps.get(0).start());
        int place = body.place(anchor, 1);
        int expected = place < 0 ? body.ownStart() : place - anchor + offset;
        kernel.match(
                piece.data(), bounds, body.array(), body.ownStart(), body.ownEnd(), expected - piece.offset(), found);
        List<Run> copies = new ArrayList<>(found.count());
        for (int run = 0; run < found.count(); run++) {
            body.addCopies(found.place(run), found.length(run), found.start(run) - piece.offset(), copies);
        }
        return copies;
    }

    /** Whether a copy from {@code body} gives exactly the piece's bytes. */
    boolean confirms(Piece piece, Body body, Run copy) {
        int place = body.place(copy.sourceStart(), copy.length());
        return place >= 0
                && kernel.same(piece.data(), piece.offset() + copy.start(), body.array(), place, copy.length());
    }
}
