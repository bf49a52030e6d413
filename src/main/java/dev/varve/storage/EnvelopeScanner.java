package dev.varve.storage;

import dev.varve.VarveException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Walks the intact envelopes of a file in order, and searches for the next one after damage or bad sectors. */
public final class EnvelopeScanner {
    private static final int WINDOW = 256 << 10;
    private static final int SECTOR = 4096;
    /** Every envelope's tag starts with this byte. */
    private static final byte TAG_START = 'V';

    private final EnvelopeFile file;
    private final long size;
    private final byte[] window;
    private long windowStart;
    private int windowSize;
    private long position = Framing.HEADER_SIZE;

    /** An intact envelope; {@code length} includes its head. */
    public record Envelope(int tag, long offset, int length, Decoder payload) {
        /** The payload, provided that the envelope is of this kind. Any other is a later release's. */
        public Decoder payload(int expected) throws VarveException {
            if (tag != expected) {
                String letters = new String(ByteBuffer.allocate(4).putInt(tag).array(), StandardCharsets.ISO_8859_1);
                throw Unknown.tag("envelope " + letters.replaceAll("[^A-Z0-9]", "?"));
            }
            return payload;
        }
    }

    EnvelopeScanner(EnvelopeFile file) throws IOException {
        this.file = file;
        this.size = file.storage().size(file.name());
        this.window = new byte[(int) Math.min(WINDOW, size)];
        if (size >= Framing.HEADER_SIZE) {
            windowSize = window.length;
            read(0, window, windowSize);
            Framing.checkFormat(window, file.name());
        }
    }

    public EnvelopeFile file() {
        return file;
    }

    /** Where the envelope that was just returned ends. */
    public long position() {
        return position;
    }

    /** The next intact envelope, or null at the end of the file. */
    public @Nullable Envelope next() throws IOException {
        for (; position + Framing.HEAD_SIZE <= size; position++) {
            if (position + Framing.HEAD_SIZE > windowStart + windowSize) {
                windowStart = position;
                windowSize = (int) Math.min(window.length, size - position);
                read(position, window, windowSize);
            }
            int at = (int) (position - windowStart);
            int payload = window[at] == TAG_START ? file.framing().payloadLength(window, at, position) : -1;
            if (payload >= 0 && payload <= size - position - Framing.HEAD_SIZE) {
                Envelope envelope = load(at, Framing.HEAD_SIZE + payload);
                if (envelope != null) {
                    position += envelope.length();
                    return envelope;
                }
            }
        }
        return null;
    }

    private @Nullable Envelope load(int at, int length) throws IOException {
        byte[] bytes = new byte[length];
        if (length <= windowSize - at) {
            System.arraycopy(window, at, bytes, 0, length);
        } else {
            read(position, bytes, length);
        }
        int tag = ByteBuffer.wrap(bytes).getInt();
        Decoder payload = file.unwrap(bytes, tag, position);
        return payload == null ? null : new Envelope(tag, position, length, payload);
    }

    /** Reads a range, with zeros for the sectors that the disk refuses. A file that cannot be opened is an error. */
    public void read(long from, byte[] into, int length) throws IOException {
        try {
            file.storage().read(file.name(), from, into, 0, length);
        } catch (NoSuchFileException | FileNotFoundException e) {
            throw e;
        } catch (IOException whole) {
            Failures.passUnlessDamage(whole);
            for (int done = 0; done < length; ) {
                int count = (int) Math.min(length - done, SECTOR - (from + done) % SECTOR);
                try {
                    file.storage().read(file.name(), from + done, into, done, count);
                } catch (IOException sector) {
                    Failures.passUnlessDamage(sector);
                    Arrays.fill(into, done, done + count, (byte) 0);
                }
                done += count;
            }
        }
    }
}
