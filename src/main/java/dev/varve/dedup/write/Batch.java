package dev.varve.dedup.write;

import dev.varve.dedup.segments.Piece;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;

/** A buffer of whole segments, fingerprinted by whichever thread gets to it first. */
final class Batch {
    final byte[] data;
    final FutureTask<List<Piece>> pieces;

    /** Segment {@code i} is {@code lengths[i]} bytes; the first starts at 0, and each follows the one before. */
    Batch(Merkle merkle, byte[] data, int[] lengths) {
        this.data = data;
        this.pieces = new FutureTask<>(() -> {
            int[] offsets = new int[lengths.length];
            for (int i = 1; i < lengths.length; i++) {
                offsets[i] = offsets[i - 1] + lengths[i - 1];
            }
            List<Piece> result = new ArrayList<>(lengths.length);
            for (SegmentPrint print : merkle.segments(data, offsets, lengths, lengths.length)) {
                result.add(new Piece(data, offsets[result.size()], print));
            }
            return result;
        });
    }
}
