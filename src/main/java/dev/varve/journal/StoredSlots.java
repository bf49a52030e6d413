package dev.varve.journal;

import dev.varve.storage.Decoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The key slots with which each journal file of an encrypted volume begins. There they reach every bucket and replica
 * ahead of all that they are needed for.
 */
public final class StoredSlots {
    private StoredSlots() {}

    static byte[] wrap(EnvelopeFile file, byte[] slots) {
        return file.wrap(
                Framing.envelope(slots.length).raw(slots).toBytes(), EnvelopeFile.KEY_SLOTS, Framing.HEADER_SIZE);
    }

    /** Null if they are missing or damaged or, where the file is read with its keys, forged. */
    public static byte @Nullable [] read(EnvelopeFile file) throws IOException {
        return Failures.unlessDamaged(() -> {
            byte[] head = file.readRaw(Framing.HEADER_SIZE, Framing.HEAD_SIZE);
            int length = file.framing().payloadLength(head, 0, Framing.HEADER_SIZE);
            Decoder payload = length < 0 || ByteBuffer.wrap(head).getInt() != EnvelopeFile.KEY_SLOTS
                    ? null
                    : file.unwrap(
                            file.readRaw(Framing.HEADER_SIZE, Framing.HEAD_SIZE + length),
                            EnvelopeFile.KEY_SLOTS,
                            Framing.HEADER_SIZE);
            if (payload == null) {
                throw Decoder.malformed("key slots");
            }
            return payload.raw(length);
        });
    }
}
