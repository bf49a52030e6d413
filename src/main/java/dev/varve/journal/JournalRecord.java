package dev.varve.journal;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Framing;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * One record as read from a journal file, still compressed.
 *
 * @param number consecutive, from 1
 * @param start the first record that a rebuild needs: 1, or the start of the newest finished checkpoint
 */
public record JournalRecord(long number, long start, Decoder compressed) {
    /** "VREC" */
    static final int TAG = 0x5652_4543;

    /** The most that one record may hold. */
    static final int MAX_CONTENT = Framing.MAX_PAYLOAD - 64;

    /** An envelope, still to be wrapped. */
    static byte[] encode(long number, long start, byte[] content, Compressor compressor) {
        Encoder out = Framing.envelope(64).varint(number).varint(start);
        compressor.compress(content, content.length, out);
        return out.toBytes();
    }

    /** A file's next intact record, or null. */
    static @Nullable JournalRecord next(EnvelopeScanner scanner) throws IOException {
        EnvelopeScanner.Envelope next = scanner.next();
        while (next != null && next.tag() == EnvelopeFile.KEY_SLOTS) {
            if (scanner.file().encryption() == null) {
                throw new VarveException(
                        Reason.NO_KEY,
                        "the volume is encrypted, but its config no longer says so; `varve reindex` restores the file");
            }
            next = scanner.next();
        }
        return next == null ? null : decode(next.payload(TAG));
    }

    private static JournalRecord decode(Decoder in) throws VarveException {
        long number = in.varint();
        long start = in.varint();
        if (start < 1 || start > number) {
            throw Decoder.malformed("journal record");
        }
        return new JournalRecord(number, start, in);
    }

    public byte[] content(Compressor compressor) throws VarveException {
        return compressor.decompress(
                new Decoder(compressed.array(), compressed.skip(0), compressed.remaining()), MAX_CONTENT);
    }
}
