package dev.varve.storage;

import dev.varve.VarveException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The framing of one pack or journal file: a header, then envelopes.
 *
 * <p>An envelope's head is checksummed together with the volume id, the file's number and its own offset. So it is
 * valid in one place only. Neither a misdirected write nor a volume that is stored inside this one can be mistaken
 * for an envelope. Files are read and written through {@link EnvelopeFile}.
 *
 * @param kind {@link #PACK}, {@link #JOURNAL} or {@link #PARITY}
 */
public record Framing(UUID volume, int kind, int epoch, long number) {
    public static final int FORMAT = 1;
    public static final int PACK = 1;
    public static final int JOURNAL = 2;
    public static final int PARITY = 3;
    public static final int HEADER_SIZE = 44;
    /** An envelope's head: tag, payload length, payload checksum, head checksum. */
    public static final int HEAD_SIZE = 16;

    public static final int MAX_PAYLOAD = 64 << 20;

    private static final long MAGIC = 0x5641_5256_450d_0a1aL;

    /** The framing that a file's header names, or null if the header is damaged. */
    public static @Nullable Framing ofHeader(Storage storage, String name) throws IOException {
        byte[] header = new byte[HEADER_SIZE];
        storage.read(name, 0, header, 0, HEADER_SIZE);
        checkFormat(header, name);
        ByteBuffer in = ByteBuffer.wrap(header);
        Framing framing =
                new Framing(new UUID(in.getLong(12), in.getLong(20)), in.getShort(10), in.getInt(28), in.getLong(32));
        return Arrays.equals(header, framing.header()) ? framing : null;
    }

    /** Refuses a header that is intact and names another format. */
    static void checkFormat(byte[] header, String name) throws VarveException {
        ByteBuffer in = ByteBuffer.wrap(header);
        if (in.getLong(0) == MAGIC
                && in.getShort(8) != FORMAT
                && in.getInt(HEADER_SIZE - 4) == Crc32c.of(header, 0, HEADER_SIZE - 4)) {
            throw Unknown.format(name, Short.toUnsignedInt(in.getShort(8)), FORMAT);
        }
    }

    public byte[] header() {
        ByteBuffer out = ByteBuffer.allocate(HEADER_SIZE);
        identify(out.putLong(MAGIC).putShort((short) FORMAT).putShort((short) kind));
        return out.putInt(Crc32c.of(out.array(), 0, HEADER_SIZE - 4)).array();
    }

    /** An encoder for a payload, with room left for the head that {@link #stamp} fills in. */
    public static Encoder envelope(int capacity) {
        return new Encoder(HEAD_SIZE + capacity).raw(new byte[HEAD_SIZE]);
    }

    /** Fills in the head of an envelope that is to be written at {@code offset}. */
    public byte[] stamp(byte[] envelope, int tag, long offset) {
        int length = envelope.length - HEAD_SIZE;
        if (length > MAX_PAYLOAD) {
            throw new IllegalArgumentException("payload of " + length + " bytes");
        }
        ByteBuffer head =
                ByteBuffer.wrap(envelope).putInt(tag).putInt(length).putInt(Crc32c.of(envelope, HEAD_SIZE, length));
        return head.putInt(headCrc(envelope, 0, offset)).array();
    }

    /** The payload length in the head at {@code bytes[at]}, or -1 if that is no valid head for {@code offset}. */
    public int payloadLength(byte[] bytes, int at, long offset) {
        ByteBuffer head = ByteBuffer.wrap(bytes);
        int length = head.getInt(at + 4);
        return length >= 0 && length <= MAX_PAYLOAD && head.getInt(at + 12) == headCrc(bytes, at, offset) ? length : -1;
    }

    /** The length of the envelope at {@code bytes[at]} if it ends by {@code end} and is intact for {@code offset}, or 0. */
    public int intactLength(byte[] bytes, int at, int end, long offset) {
        int length = end - at < HEAD_SIZE ? -1 : payloadLength(bytes, at, offset);
        boolean intact = length >= 0
                && length <= end - at - HEAD_SIZE
                && ByteBuffer.wrap(bytes).getInt(at + 8) == Crc32c.of(bytes, at + HEAD_SIZE, length);
        return intact ? HEAD_SIZE + length : 0;
    }

    /** The payload of a whole envelope that was read from {@code offset}, or null if it is damaged. */
    public @Nullable Decoder verify(byte[] envelope, int tag, long offset) {
        int length = envelope.length - HEAD_SIZE;
        ByteBuffer head = ByteBuffer.wrap(envelope);
        boolean intact = length >= 0
                && head.getInt(0) == tag
                && payloadLength(envelope, 0, offset) == length
                && head.getInt(8) == Crc32c.of(envelope, HEAD_SIZE, length);
        return intact ? new Decoder(envelope, HEAD_SIZE, length) : null;
    }

    /** What an envelope's seal is tied to. */
    byte[] place(int tag, long offset) {
        return identify(ByteBuffer.allocate(40)).putLong(offset).putInt(tag).array();
    }

    private int headCrc(byte[] bytes, int at, long offset) {
        ByteBuffer input = identify(ByteBuffer.allocate(48)).putLong(offset).put(bytes, at, 12);
        return Crc32c.of(input.array(), 0, input.position());
    }

    private ByteBuffer identify(ByteBuffer out) {
        return out.putLong(volume.getMostSignificantBits())
                .putLong(volume.getLeastSignificantBits())
                .putInt(epoch)
                .putLong(number);
    }
}
