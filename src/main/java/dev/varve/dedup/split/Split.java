package dev.varve.dedup.split;

import dev.varve.VarveException;
import dev.varve.dedup.object.ObjectKind;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/**
 * The parameters of generalized deduplication: content is a row of unsigned numbers of {@code chunkBytes} each, whose
 * lowest {@code bits} are stored apart from the rest, their high bits. With no bits this is classic deduplication.
 *
 * <p>Chunks are handled in groups of 1, 2, 4 or 8: the fewest whose low bits fill whole bytes.
 */
public record Split(int chunkBytes, int bits, boolean bigEndian) implements ObjectKind {
    public static final int MAX_CHUNK_BYTES = 1 << 16;
    public static final Split NONE = new Split(1, 0, false);

    private static final int BATCH_BYTES = 256 << 10;

    /** Parameters that split alike are made equal, so that they give one fingerprint. */
    public Split {
        if (!isValid(chunkBytes, bits)) {
            throw new IllegalArgumentException("cannot split " + bits + " bits off " + chunkBytes + " bytes");
        }
        chunkBytes = bits == 0 ? 1 : chunkBytes;
        bigEndian = bigEndian && chunkBytes > 1;
    }

    public static boolean isValid(int chunkBytes, int bits) {
        return chunkBytes >= 1 && chunkBytes <= MAX_CHUNK_BYTES && bits >= 0 && bits < Byte.SIZE * chunkBytes;
    }

    /** The split of a kind of object, which is none unless it is a split. */
    public static Split of(ObjectKind kind) {
        return kind instanceof Split split ? split : NONE;
    }

    public boolean isNone() {
        return bits == 0;
    }

    /** As users write it. */
    @Override
    public String toString() {
        return isNone() ? "off" : chunkBytes + ":" + bits + (bigEndian ? ":be" : ":le");
    }

    int groupChunks() {
        return Byte.SIZE / Integer.lowestOneBit(bits | Byte.SIZE);
    }

    /** A group's bytes in the file. */
    int groupBytes() {
        return groupChunks() * chunkBytes;
    }

    /** A group's bytes among the high bits. Those of each chunk take whole bytes, so that they are found again at any position. */
    int highBytes() {
        return groupChunks() * (chunkBytes - bits / Byte.SIZE);
    }

    /** A group's bytes among the low bits. */
    int lowBytes() {
        return groupChunks() * bits / Byte.SIZE;
    }

    /** How many groups to transform at a time. */
    int batchGroups() {
        return Math.max(1, BATCH_BYTES / groupBytes());
    }

    byte[] encode() {
        return new Encoder()
                .varint(chunkBytes)
                .varint((long) bits << 1 | (bigEndian ? 1 : 0))
                .toBytes();
    }

    static Split decode(Decoder in) throws VarveException {
        int chunkBytes = in.upTo(MAX_CHUNK_BYTES);
        int word = in.upTo(Integer.MAX_VALUE);
        if (word < 2 || !isValid(chunkBytes, word >> 1)) {
            throw Decoder.malformed("split");
        }
        return new Split(chunkBytes, word >> 1, (word & 1) != 0);
    }
}
