package dev.varve.parity;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Failures;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.BitSet;

/** Reads cells from a file that may be damaged in any way. */
final class Cells {
    private Cells() {}

    /** Reads a range, and returns those of its cells that are cut off or unreadable. They are left as zeros. */
    static BitSet read(EnvelopeFile file, long position, byte[] into, int offset, int length, int cell)
            throws IOException {
        BitSet lost = new BitSet();
        int count = attempt(file, position, into, offset, length);
        for (int at = Math.max(0, count) / cell * cell; count < length && at < length; at += cell) {
            int size = Math.min(cell, length - at);
            // One bad sector fails a whole read, so each cell gets a read of its own.
            if (count >= 0 || attempt(file, position + at, into, offset + at, size) < size) {
                Arrays.fill(into, offset + at, offset + at + size, (byte) 0);
                lost.set(at / cell);
            }
        }
        return lost;
    }

    /** How many bytes there were, or -1 if the disk refused them. */
    private static int attempt(EnvelopeFile file, long position, byte[] into, int offset, int length)
            throws IOException {
        try {
            return file.storage().read(file.name(), position, into, offset, length);
        } catch (NoSuchFileException e) {
            return 0;
        } catch (FileNotFoundException e) {
            // No permission, or no descriptor left: that says nothing about the data.
            throw e;
        } catch (IOException e) {
            Failures.passUnlessDamage(e);
            return -1;
        }
    }
}
