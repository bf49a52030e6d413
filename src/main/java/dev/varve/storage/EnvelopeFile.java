package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/**
 * One pack or journal file, and the only way to and from it. Every envelope passes {@link #wrap} on its way out and
 * {@link #unwrap} on its way in, so a change to how payloads are stored belongs in those two. Neither copies the bytes.
 */
public record EnvelopeFile(Storage storage, String name, Framing framing) {
    /**
     * Returns the bytes to write at {@code offset} for an envelope begun with {@link Framing#envelope}. After a failed
     * write the same envelope may be wrapped again, so its payload must be left as it is.
     */
    public byte[] wrap(byte[] envelope, int tag, long offset) {
        return framing.stamp(envelope, tag, offset);
    }

    /** The payload of an envelope that was read from {@code offset}, or null if it is damaged. */
    public @Nullable Decoder unwrap(byte[] stored, int tag, long offset) {
        return framing.verify(stored, tag, offset);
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
