package dev.varve.parity;

import dev.varve.storage.Crc32c;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeVerifier;
import dev.varve.vector.Kernel;
import dev.varve.vector.Rows;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One pass over a pack, a few rows at a time. It finds the bad cells, and can add the others up into parity. */
final class PackScan {
    /** Each batch of rows makes one trip through the sums, and should stay in the processor's cache. */
    private static final int BATCH_ROWS = 8;

    private static final int BATCH_BYTES = 3 << 19;

    private final EnvelopeFile pack;
    private final Layout layout;
    private final @Nullable ParityFile expected;
    private final EnvelopeVerifier envelopes;
    private final int[] checksums;
    private final BitSet bad = new BitSet();
    private boolean readable = true;

    private PackScan(EnvelopeFile pack, Layout layout, @Nullable ParityFile expected) {
        this.pack = pack;
        this.layout = layout;
        this.expected = expected;
        this.envelopes = new EnvelopeVerifier(pack.framing());
        this.checksums = new int[layout.cells()];
    }

    /**
     * Reads the whole pack.
     *
     * @param expected has the cells' checksums; without it, only a cell that cannot be read is bad
     * @param sums the parity rows to which all cells but the bad ones are added, or null
     */
    static PackScan run(EnvelopeFile pack, Layout layout, @Nullable ParityFile expected, @Nullable Rows sums)
            throws IOException {
        PackScan scan = new PackScan(pack, layout, expected);
        int most = Math.max(1, Math.min(BATCH_ROWS, BATCH_BYTES / layout.rowBytes()));
        Rows batch = Rows.allocate(Math.min(most, layout.dataRows()), layout.rowBytes());
        int[] parityRows = IntStream.range(0, layout.parityRows()).toArray();
        for (int first = 0; first < layout.dataRows(); first += most) {
            int[] rows = IntStream.range(first, Math.min(first + most, layout.dataRows()))
                    .toArray();
            for (int row : rows) {
                scan.read(row, batch.bytes(), batch.start(row - first));
            }
            if (sums != null) {
                Kernel.best()
                        .multiplyAdd(
                                Cauchy.factors(parityRows, rows), batch.first(rows.length), sums, layout.rowBytes());
            }
        }
        return scan;
    }

    /** Whether the pack passes its own checksums. If so, it is right whatever its parity says. */
    boolean isWhole() {
        return envelopes.isWhole() && readable;
    }

    BitSet bad() {
        return bad;
    }

    int checksum(int cell) {
        return checksums[cell];
    }

    private void read(int row, byte[] into, int start) throws IOException {
        long position = (long) row * layout.rowBytes();
        int length = (int) Math.min(layout.rowBytes(), layout.length() - position);
        BitSet lost = Cells.read(pack, position, into, start, length, layout.cell());
        readable &= lost.isEmpty();
        envelopes.update(into, start, length);
        Arrays.fill(into, start + length, start + layout.rowBytes(), (byte) 0);
        for (int stripe = 0; stripe * layout.cell() < length; stripe++) {
            int cell = row * layout.stripes() + stripe;
            int at = start + stripe * layout.cell();
            checksums[cell] = Crc32c.of(into, at, layout.cell());
            if (lost.get(stripe) || (expected != null && checksums[cell] != expected.checksum(cell))) {
                bad.set(cell);
                Arrays.fill(into, at, at + layout.cell(), (byte) 0);
            }
        }
    }
}
