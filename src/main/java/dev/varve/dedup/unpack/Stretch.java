package dev.varve.dedup.unpack;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.deflate.Repacker;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.Merkle;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Decoder;
import dev.varve.vector.Kernel;
import java.util.Arrays;

/**
 * The stored form of a stretch that has spans, in memory.
 *
 * @param text the history, and then the stretch's own text
 * @param length that of the file's bytes which it stands for
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
record Stretch(byte[] text, int history, byte[] corrections, int length) {
    /** The most that a stretch with spans has of the file, of the text and of the corrections. */
    static final int MAX_BYTES = 4 << 20;

    /** What the corrections start with, of the bytes that they are to give. */
    static Fingerprint digest(Merkle merkle, byte[] bytes, int offset, int length) {
        int count = (length + Segmenter.MAX_LENGTH - 1) / Segmenter.MAX_LENGTH;
        int[] offsets = new int[count];
        int[] lengths = new int[count];
        Arrays.setAll(offsets, i -> offset + i * Segmenter.MAX_LENGTH);
        Arrays.setAll(lengths, i -> Math.min(Segmenter.MAX_LENGTH, length - i * Segmenter.MAX_LENGTH));
        ObjectHasher hasher = new ObjectHasher();
        merkle.segments(bytes, offsets, lengths, count).forEach(piece -> hasher.add(piece.fingerprint(), 1));
        return hasher.fingerprint();
    }

    /** Makes the file's bytes, and checks them against the digest. */
    byte[] rebuild(Merkle merkle) throws VarveException {
        Decoder in = new Decoder(corrections);
        Fingerprint wanted = Fingerprint.of(in.raw(Fingerprint.SIZE));
        in.varint();
        byte[] file = new byte[length];
        int made = 0;
        int used = history;
        while (in.remaining() > 0) {
            int before = in.upTo(Math.min(length - made, text.length - used));
            System.arraycopy(text, used, file, made, before);
            made += before;
            used += before;
            int textLength = in.upTo(text.length - used);
            int packedLength = in.upTo(length - made);
            int size = in.count();
            Decoder description = new Decoder(corrections, in.skip(size), size);
            byte[] packed = Repacker.repack(Kernel.best(), description, text, used, used + textLength, packedLength);
            made = interleave(packed, packedLength, in, file, made);
            used += textLength;
        }
        if (length - made != text.length - used) {
            throw Decoder.malformed("stretch");
        }
        System.arraycopy(text, used, file, made, length - made);
        if (!digest(merkle, file, 0, length).equals(wanted)) {
            throw new VarveException(Reason.DAMAGED, "the repacked bytes do not match their fingerprint");
        }
        return file;
    }

    /** Puts a span into the file, with the insertions that follow its description. Returns where it ends. */
    private static int interleave(byte[] packed, int packedLength, Decoder in, byte[] file, int start)
            throws VarveException {
        int made = start;
        int taken = 0;
        for (int left = in.count(); left > 0; left--) {
            int run = in.upTo(packedLength - taken);
            int size = in.upTo(file.length - made - (packedLength - taken));
            System.arraycopy(packed, taken, file, made, run);
            System.arraycopy(in.array(), in.skip(size), file, made + run, size);
            taken += run;
            made += run + size;
        }
        System.arraycopy(packed, taken, file, made, packedLength - taken);
        return made + packedLength - taken;
    }
}
