package dev.varve.replica;

import dev.varve.storage.Cursor;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/**
 * Copies a pack, a parity file or a journal file, and verifies every envelope's checksums on the way. Where there are
 * several copies of the file, each envelope comes from the first in which it is intact. In an encrypted volume it must be authentic too.
 */
final class IntactCopy {
    /** No pack or journal file comes near this. */
    static final long MAX_FILE = 1 << 30;

    private static final int PIECE = 1 << 20;

    private final List<EnvelopeFile> copies;
    private final long length;
    private byte[] buffer;

    private IntactCopy(List<EnvelopeFile> copies, long length) {
        this.copies = copies;
        this.length = length;
        this.buffer = new byte[(int) Math.min(PIECE, Math.max(0, length))];
    }

    /**
     * Gives the first {@code length} bytes to a sink, which may keep the arrays. Returns false, having given only a
     * part, if some envelope is intact in no copy.
     */
    static boolean run(List<EnvelopeFile> copies, long length, Cursor.Visitor<byte[]> sink) throws IOException {
        IntactCopy copy = new IntactCopy(copies, length);
        // The header says nothing that the file's name does not, so damage to it is simply left behind.
        sink.visit(copies.get(0).framing().header());
        long offset = Framing.HEADER_SIZE;
        while (offset < length) {
            int count = copy.next(offset);
            if (count == 0) {
                return false;
            }
            sink.visit(Arrays.copyOf(copy.buffer, count));
            offset += count;
        }
        return offset == length;
    }

    /** Puts one or more intact envelopes from an offset into the buffer, and returns their length; 0 if there is none. */
    private int next(long offset) throws IOException {
        for (EnvelopeFile copy : copies) {
            int count = many(copy, offset);
            if (count == 0) {
                count = one(copy, offset);
            }
            if (count == 0 && copy.recover()) {
                count = one(copy, offset);
            }
            if (count > 0) {
                return count;
            }
        }
        return 0;
    }

    private int many(EnvelopeFile copy, long offset) throws IOException {
        int filled = read(copy, offset, (int) Math.min(PIECE, length - offset));
        int count = 0;
        for (int next = 1; next > 0; count += next) {
            next = copy.intactLength(buffer, count, filled, offset + count);
        }
        return count;
    }

    /** For an envelope that is longer than a piece, or that lies just before a sector that cannot be read. */
    private int one(EnvelopeFile copy, long offset) throws IOException {
        if (length - offset < Framing.HEAD_SIZE || read(copy, offset, Framing.HEAD_SIZE) < Framing.HEAD_SIZE) {
            return 0;
        }
        int size = Framing.HEAD_SIZE + copy.framing().payloadLength(buffer, 0, offset);
        if (size < Framing.HEAD_SIZE || size > length - offset) {
            return 0;
        }
        buffer = size > buffer.length ? new byte[size] : buffer;
        return copy.intactLength(buffer, 0, read(copy, offset, size), offset);
    }

    private int read(EnvelopeFile copy, long offset, int count) throws IOException {
        try {
            return copy.storage().read(copy.name(), offset, buffer, 0, count);
        } catch (FileNotFoundException e) {
            // No permission, or no descriptor left: that says nothing about the data.
            throw e;
        } catch (IOException e) {
            Failures.passUnlessDamage(e);
            return 0;
        }
    }
}
