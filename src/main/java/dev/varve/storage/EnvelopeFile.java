package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.crypto.DataKeys;
import dev.varve.crypto.Encryption;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One pack or journal file, and the only way to and from it. Every envelope passes {@link #wrap} on its way out and
 * {@link #unwrap} on its way in, which is where an encrypted volume seals and opens them.
 */
public record EnvelopeFile(
        Storage storage,
        String name,
        Framing framing,
        @Nullable Encryption encryption) {
    /** "VKEY": the key slots, which are signed rather than sealed. */
    public static final int KEY_SLOTS = 0x564b_4559;

    /** A sealed envelope ends with its own length, in the open, so that a pack's table is still found from the end. */
    private static final int TRAILER = Integer.BYTES;

    /**
     * Returns the bytes to write at {@code offset} for an envelope begun with {@link Framing#envelope}. After a failed
     * write the same envelope may be wrapped again, so its payload must be left as it is.
     */
    public byte[] wrap(byte[] envelope, int tag, long offset) {
        byte[] stored =
                encryption == null || tag == KEY_SLOTS ? envelope : seal(encryption.keys(), envelope, tag, offset);
        return framing.stamp(stored, tag, offset);
    }

    private byte[] seal(DataKeys keys, byte[] envelope, int tag, long offset) {
        int length = envelope.length - Framing.HEAD_SIZE;
        byte[] sealed = new byte[Framing.HEAD_SIZE + DataKeys.sealedLength(length) + TRAILER];
        keys.seal(framing.place(tag, offset), envelope, Framing.HEAD_SIZE, length, sealed, Framing.HEAD_SIZE);
        ByteBuffer.wrap(sealed).putInt(sealed.length - TRAILER, sealed.length);
        return sealed;
    }

    /** The payload of an envelope that was read from {@code offset}, or null if it is damaged or forged. It may change {@code stored}. */
    public @Nullable Decoder unwrap(byte[] stored, int tag, long offset) throws VarveException {
        Decoder payload = framing.verify(stored, tag, offset);
        if (payload == null || encryption == null) {
            return payload;
        }
        if (tag == KEY_SLOTS) {
            return encryption.learn(Arrays.copyOfRange(stored, Framing.HEAD_SIZE, stored.length)) ? payload : null;
        }
        int length = ByteBuffer.wrap(stored).getInt(stored.length - TRAILER) != stored.length
                ? -1
                : encryption
                        .keys()
                        .open(framing.place(tag, offset), stored, Framing.HEAD_SIZE, payload.remaining() - TRAILER);
        return length < 0 ? null : new Decoder(stored, Framing.HEAD_SIZE + DataKeys.CONTENT, length);
    }

    /** As {@link Framing#intactLength}, and also 0 for an envelope that is forged. The bytes stay as they are. */
    public int intactLength(byte[] bytes, int at, int end, long offset) throws VarveException {
        int length = framing.intactLength(bytes, at, end, offset);
        boolean forged = length > 0
                && encryption != null
                && unwrap(
                                Arrays.copyOfRange(bytes, at, at + length),
                                ByteBuffer.wrap(bytes).getInt(at),
                                offset)
                        == null;
        return forged ? 0 : length;
    }

    /** Tries to replace a file that was found damaged by a good copy, and says whether to read it again. */
    public boolean recover() {
        // Damage to a cached copy says nothing about the file in the bucket.
        return storage.forget(name);
    }

    public Storage.Appender create() throws IOException {
        return storage.create(name);
    }

    /** Appends a wrapped envelope, after the header if the file is new. A failed call may be repeated. */
    public void append(Storage.Appender file, byte[] wrapped) throws IOException {
        if (file.length() == 0) {
            file.append(framing.header());
        }
        file.append(wrapped);
    }

    public EnvelopeScanner scan() throws IOException {
        return new EnvelopeScanner(this);
    }

    public boolean hasIntactHeader() throws IOException {
        return framing.equals(Framing.ofHeader(storage, name));
    }

    /** Reads a range as it is stored. One that is missing or unreadable is {@link Reason#DAMAGED}. */
    public byte[] readRaw(long offset, int length) throws IOException {
        byte[] bytes = new byte[length];
        int count;
        try {
            count = storage.read(name, offset, bytes, 0, length);
        } catch (NoSuchFileException e) {
            throw new VarveException(Reason.DAMAGED, name + " is missing", e);
        } catch (FileNotFoundException e) {
            // No permission, or no descriptor left: that says nothing about the data.
            throw e;
        } catch (IOException e) {
            Failures.passUnlessDamage(e);
            throw new VarveException(Reason.DAMAGED, name + " cannot be read at " + offset + ": " + e.getMessage(), e);
        }
        if (count < length) {
            throw new VarveException(Reason.DAMAGED, name + " is truncated");
        }
        return bytes;
    }
}
