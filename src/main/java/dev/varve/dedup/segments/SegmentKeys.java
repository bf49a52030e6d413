package dev.varve.dedup.segments;

import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.SegmentPrint;
import dev.varve.index.Hint;
import dev.varve.pack.Hints;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;
import dev.varve.segment.Features;
import dev.varve.vector.Kernel;
import java.util.Arrays;

/** Decides under which short keys a stored segment can be found, and enters them in the index. */
public final class SegmentKeys {
    /** A block hint is a segment number shifted by this, plus the block's place in the segment. */
    public static final int BLOCK_BITS = 6;

    /** A shorter block saves less than its keys cost. */
    private static final int MIN_BLOCK = 256;

    private static final int TAG_BITS = 3;

    /** Receives the index entries of a segment. */
    public interface Visitor<E extends Exception> {
        void visit(Hint hint, long key, long value) throws E;
    }

    private SegmentKeys() {}

    /** A key together with its kind, so that all kinds fit one table. It loses three of its bits. */
    @SuppressWarnings("EnumOrdinal") // It is never stored.
    public static long tagged(Hint hint, long key) {
        return key << TAG_BITS | hint.ordinal();
    }

    static boolean hasTag(long tagged, Hint hint) {
        return tagged(hint, tagged >>> TAG_BITS) == tagged;
    }

    /** Whether a block is worth a key. A segment of one short block is found as a segment anyway. */
    public static boolean isKeyed(SegmentPrint print, int block) {
        return !print.isZero(block) && print.blockLength(block) >= (block == 0 ? Merkle.BLOCK : MIN_BLOCK);
    }

    /** The keys of the blocks that are wholly the segment's own, together with its features. */
    public static Hints hints(SegmentPrint print, Recipe recipe, long[] features) {
        long blocks = 0;
        long[] keys = new long[print.blocks()];
        int count = 0;
        for (Run run : recipe.runs()) {
            for (int block = Merkle.blocksIn(run.start()); run.kind() == Run.Kind.OWN && block < keys.length; block++) {
                if (block * Merkle.BLOCK + print.blockLength(block) > run.end()) {
                    break;
                }
                if (isKeyed(print, block)) {
                    blocks |= 1L << block;
                    keys[count++] = print.blockKey(block);
                }
            }
        }
        return new Hints(blocks, Arrays.copyOf(keys, count), features);
    }

    /** Whether a segment with so many bytes of its own is worth finding by similarity. */
    public static boolean isGoodBasis(int ownBytes, int length) {
        return ownBytes >= length / 4;
    }

    /** The keys of a segment that is stored without being planned; only its own runs need be right in the piece. */
    static Hints ofOwnBytes(Kernel kernel, Piece piece, Recipe recipe) {
        boolean basis = isGoodBasis(recipe.bytes(Run.Kind.OWN), piece.length());
        return hints(
                piece.print(),
                recipe,
                basis ? Features.of(kernel, piece.data(), piece.offset(), piece.length()) : new long[0]);
    }

    public static <E extends Exception> void forEach(
            long number, Fingerprint fingerprint, Hints hints, Visitor<E> visitor) throws E {
        visitor.visit(Hint.SEGMENT, fingerprint.key(), number);
        long blocks = hints.blocks();
        for (long key : hints.blockKeys()) {
            visitor.visit(Hint.BLOCK, key, number << BLOCK_BITS | Long.numberOfTrailingZeros(blocks));
            blocks &= blocks - 1;
        }
        for (long feature : hints.features()) {
            visitor.visit(Hint.FEATURE, feature, number);
        }
    }
}
