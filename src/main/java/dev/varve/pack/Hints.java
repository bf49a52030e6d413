package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.segment.Features;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * The keys under which later data may find a segment's own bytes. Losing them loses only savings.
 *
 * @param blocks bit {@code i} says that block {@code i} has the next of the {@code blockKeys}
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record Hints(long blocks, long[] blockKeys, long[] features) {
    public static final Hints NONE = new Hints(0, new long[0], new long[0]);

    private static final int MAX_FEATURES = 16;

    void encode(Encoder out) {
        out.varint(blocks).varint(features.length);
        for (long key : blockKeys) {
            out.fixed(key, Long.BYTES);
        }
        for (long feature : features) {
            out.fixed(feature, Features.WIDTH);
        }
    }

    static Hints decode(Decoder in) throws VarveException {
        long blocks = in.varint();
        long[] keys = new long[Long.bitCount(blocks)];
        long[] features = new long[in.upTo(MAX_FEATURES)];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = in.fixed(Long.BYTES);
        }
        for (int i = 0; i < features.length; i++) {
            features[i] = in.fixed(Features.WIDTH);
        }
        return new Hints(blocks, keys, features);
    }
}
