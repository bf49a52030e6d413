package dev.varve.dedup.write;

import dev.varve.dedup.segments.Piece;
import dev.varve.fingerprint.Merkle;
import dev.varve.storage.Compressor;
import dev.varve.storage.Encoder;
import java.util.concurrent.Semaphore;

/**
 * Decides whether a deviation pays. Scraps of a basis can cost more than compression would have, and a segment stored
 * as scraps is a poor basis for the next, so a deviation must beat the plain form by a wide margin.
 */
final class DeviationJudge implements AutoCloseable {
    private static final double MAX_SHARE = 0.6;
    /** Copies this long are worth keeping in any case. */
    private static final int LONG_COPY = Merkle.BLOCK / 2;

    /**
     * Rows of one table resemble each other in short runs only. Such a patchwork is a kind of compression that every
     * later generation would pay for again, whereas the plain form is paid for once.
     */
    private static final double MAX_PATCHWORK_SHARE = 0.25;
    /** An earlier version of the same data shows in copies this long, leaving at most this share of the segment. */
    static final int VERSION_COPY = 512;

    private static final double VERSION_SHARE = 0.85;
    /** Data is rarely this compressible, so a deviation this much smaller than the plain form needs no trial. */
    private static final int CLEAR_WIN = 16;

    private final Compressor trial = new Compressor(1);

    /** Each trial under way takes a compressor's memory. */
    private final Semaphore turns = new Semaphore(Runtime.getRuntime().availableProcessors());

    /** The trial compresses if the volume does, at the fastest level. */
    void setCompressed(boolean compressed) {
        trial.setLevel(compressed ? 1 : Compressor.NONE);
    }

    Plan choose(Piece piece, Plan deviation) {
        Plan plain = deviation.withoutShortCopies(LONG_COPY);
        int scraps = deviation.runCount() - plain.runCount();
        int size = deviation.ownBytes() + Plan.BYTES_PER_RUN * scraps;
        if (scraps == 0 || size * CLEAR_WIN <= piece.length()) {
            return deviation;
        }
        boolean related = deviation.withoutShortCopies(VERSION_COPY).ownBytes() < piece.length() * VERSION_SHARE;
        double maxShare = related ? MAX_SHARE : MAX_PATCHWORK_SHARE;
        // What is left after copying compresses worse than the whole, so this needs no trial either.
        if (size > plain.ownBytes() * maxShare) {
            return plain;
        }
        int cost = cost(piece, deviation);
        if (related && cost * CLEAR_WIN <= plain.ownBytes()) {
            return deviation;
        }
        return cost < maxShare * cost(piece, plain) ? deviation : plain;
    }

    @Override
    public void close() {
        trial.close();
    }

    private int cost(Piece piece, Plan plan) {
        Encoder body = new Encoder(plan.ownBytes() + 8 * plan.runCount() + 16);
        plan.recipe().encode(piece.data(), piece.offset(), body);
        Encoder packed = new Encoder();
        turns.acquireUninterruptibly();
        try {
            trial.compress(body.array(), body.size(), packed);
        } finally {
            turns.release();
        }
        return packed.size();
    }
}
