package dev.varve.capacity;

import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Sampling;
import dev.varve.fingerprint.Merkle;
import dev.varve.gc.BasisWaste;
import dev.varve.pack.Location;
import dev.varve.pack.SegmentInfo;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A stored segment, or an object's record and segment list, and what it costs. Metadata is compressed together, so the
 * costs of its rows are averages, measured on real volumes.
 *
 * @param key with {@code weight}, decides whether it is sampled; the same in every volume
 * @param length a segment's length; 0 for an object
 * @param body a segment's recipe and own bytes, before compression
 * @param data the same as stored
 * @param pack where that is, or 0 if unknown
 */
record Unit(long key, long weight, int length, int body, float data, long pack) {
    /** An inode and its name, in the index and both copies of the journal. */
    static final int NAME_BYTES = 42;
    /** The same, less the entry that deleting it adds to the audit log. */
    static final int NAME_FREED = 5;

    private static final int SEGMENT_IN_TABLE = 50;
    private static final int SEGMENT_IN_INDEX = 150;
    private static final int BLOCK_IN_TABLE = 9;
    private static final int BLOCK_IN_INDEX = 14;
    private static final int OBJECT_RECORD = 170;
    /** The audit log keeps the fingerprint of a deleted file. */
    private static final int OBJECT_AUDITED = 100;

    private static final double LIST_SHARE = 0.7;

    /** The unit that a {@link Use} names, or null if it is gone. */
    static @Nullable Unit find(ObjectStore store, long number) throws IOException {
        if (number < 0) {
            StoredObject object = store.objects().find(-number);
            return object == null
                    ? null
                    : new Unit(Sampling.key(object.fingerprint()), Sampling.objectWeight(object.length()), 0, 0, 0, 0);
        }
        Location location = store.segments().locate(number);
        SegmentInfo info = location == null ? store.segments().info(number) : location.segment();
        if (info == null) {
            return null;
        }
        return new Unit(
                Sampling.key(info.fingerprint()),
                Sampling.segmentWeight(info.length()),
                info.length(),
                info.bodyLength(),
                location == null ? info.bodyLength() : (float) location.storedBytes(),
                location == null ? 0 : location.frame().pack());
    }

    /** How many of its kind it stands for under a threshold; 0 if it is not sampled. */
    double factor(long threshold) {
        return Sampling.includes(key, weight, threshold) ? Sampling.factor(weight, threshold) : 0;
    }

    double bytes() {
        return length == 0
                ? OBJECT_RECORD + LIST_SHARE * (weight - Sampling.objectWeight(0))
                : packBytes() + SEGMENT_IN_INDEX + (double) BLOCK_IN_INDEX * body / Merkle.BLOCK;
    }

    /** The part of {@link #bytes} that only rewriting a pack frees. */
    double packBytes() {
        return length == 0 ? 0 : data + SEGMENT_IN_TABLE + (double) BLOCK_IN_TABLE * body / Merkle.BLOCK;
    }

    /** What goes when nothing needs it any more. */
    Freed freed() {
        double bytes = length == 0 ? bytes() - OBJECT_AUDITED : bytes();
        return new Freed(bytes, bytes, bytes);
    }

    /**
     * What a collection gains when no file has the segment, but others copy these slices, in so many runs each. The
     * user that takes the bytes over needs no runs any more. Each other user needs more, to copy around its changes.
     */
    Freed freedAsBasis(long slices, double runs, double users) {
        double used = Math.min(1, (double) Long.bitCount(slices) * length / Long.SIZE / Math.max(1, body));
        double waste = BasisWaste.of(data, used, runs);
        if (!BasisWaste.isWorthDissolving(waste, data)) {
            return Freed.NOTHING;
        }
        double most = Math.min(waste, (double) weight);
        double gain = BasisWaste.of(data, used, runs * Math.max(-1, 2 - users));
        return new Freed(Math.max(0, Math.min(gain, most)), 0, most);
    }
}
