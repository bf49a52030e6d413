package dev.varve.parity;

import dev.varve.VarveException;
import dev.varve.storage.Crc32c;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeVerifier;
import dev.varve.storage.Failures;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import dev.varve.vector.Rows;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/**
 * One pack's parity: a description with the layout and every cell's checksum, the parity rows, and the description
 * again. So damage to the file costs only the cells that it hits.
 *
 * <p>Its envelopes bypass {@link EnvelopeFile#wrap}: they are made of stored bytes, and must be usable as they are.
 */
final class ParityFile {
    private static final int DESCRIPTION = 0x5650_4152; // VPAR
    private static final int ROW = 0x5652_4f57; // VROW
    private static final int BUFFER = 256 << 10;

    private final EnvelopeFile file;
    private final Layout layout;

    /** Those of the pack's cells, then those of the parity cells, row by row. */
    private final ByteBuffer checksums;

    private final int descriptionLength;

    private ParityFile(EnvelopeFile file, Decoder description, int descriptionLength) throws VarveException {
        this.file = file;
        this.layout = Layout.decode(description);
        this.checksums = ByteBuffer.wrap(
                description.raw(Integer.BYTES * (layout.cells() + layout.parityRows() * layout.stripes())));
        this.descriptionLength = descriptionLength;
    }

    /** Null if the file is missing, or has lost both descriptions. */
    static @Nullable ParityFile open(EnvelopeFile file) throws IOException {
        long size = size(file);
        ParityFile first = Failures.unlessDamaged(() -> {
            long length = Framing.HEAD_SIZE + (long) intAt(file, Framing.HEADER_SIZE + Integer.BYTES, size);
            return describedAt(file, Framing.HEADER_SIZE, length, size);
        });
        return first != null
                ? first
                : Failures.unlessDamaged(() -> {
                    int length = intAt(file, size - Integer.BYTES, size);
                    return describedAt(file, size - length, length, size);
                });
    }

    /** -1 if the file is missing. */
    static long size(EnvelopeFile file) throws IOException {
        try {
            return file.storage().size(file.name());
        } catch (NoSuchFileException e) {
            return -1;
        }
    }

    /** Writes the file for a pack that has been scanned into these sums. */
    static void write(Storage.Appender out, EnvelopeFile file, Layout layout, PackScan pack, Rows sums)
            throws IOException {
        Encoder text = layout.encode(Framing.envelope(Integer.BYTES * layout.cells()));
        for (int cell = 0; cell < layout.cells(); cell++) {
            text.fixed(pack.checksum(cell), Integer.BYTES);
        }
        for (int row = 0; row < layout.parityRows(); row++) {
            for (int at = 0; at < layout.rowBytes(); at += layout.cell()) {
                text.fixed(Crc32c.of(sums.bytes(), sums.start(row) + at, layout.cell()), Integer.BYTES);
            }
        }
        byte[] description =
                text.fixed(text.size() + Integer.BYTES, Integer.BYTES).toBytes();
        out.append(file.framing().header());
        out.append(file.wrap(description, DESCRIPTION, out.length()));
        byte[] envelope = new byte[Framing.HEAD_SIZE + layout.rowBytes()];
        for (int row = 0; row < layout.parityRows(); row++) {
            System.arraycopy(sums.bytes(), sums.start(row), envelope, Framing.HEAD_SIZE, layout.rowBytes());
            out.append(file.wrap(envelope, ROW, out.length()));
        }
        out.append(file.wrap(description, DESCRIPTION, out.length()));
    }

    Layout layout() {
        return layout;
    }

    int checksum(int cell) {
        return checksums.getInt(Integer.BYTES * cell);
    }

    /** The size of the intact file. */
    long length() {
        return rowAt(layout.parityRows()) + descriptionLength;
    }

    /** Reads one parity cell to the start of an array, and says whether it is intact. */
    boolean readCell(int row, int stripe, byte[] into) throws IOException {
        int cell = layout.cell();
        long position = rowAt(row) + Framing.HEAD_SIZE + (long) stripe * cell;
        return Cells.read(file, position, into, 0, cell, cell).isEmpty()
                && Crc32c.of(into, 0, cell) == checksum(layout.cells() + row * layout.stripes() + stripe);
    }

    /** Reads the whole file. */
    boolean isIntact() throws IOException {
        EnvelopeVerifier envelopes = new EnvelopeVerifier(file.framing());
        byte[] buffer = new byte[(int) Math.min(BUFFER, length())];
        for (long at = 0; at < length(); at += buffer.length) {
            int count = (int) Math.min(buffer.length, length() - at);
            if (!Cells.read(file, at, buffer, 0, count, count).isEmpty()) {
                return false;
            }
            envelopes.update(buffer, 0, count);
        }
        return envelopes.isWhole() && size(file) == length();
    }

    private long rowAt(int row) {
        return Framing.HEADER_SIZE + descriptionLength + (long) row * (Framing.HEAD_SIZE + layout.rowBytes());
    }

    private static int intAt(EnvelopeFile file, long offset, long size) throws IOException {
        if (offset < 0 || offset >= size) {
            throw Decoder.malformed("parity");
        }
        return ByteBuffer.wrap(file.readRaw(offset, Integer.BYTES)).getInt();
    }

    private static ParityFile describedAt(EnvelopeFile file, long offset, long length, long size) throws IOException {
        Decoder description = offset < 0 || length < 0 || length > Math.min(size, Framing.MAX_PAYLOAD)
                ? null
                : file.unwrap(file.readRaw(offset, (int) length), DESCRIPTION, offset);
        if (description == null) {
            throw Decoder.malformed("parity");
        }
        return new ParityFile(file, description, (int) length);
    }
}
