package dev.varve.parity;

import dev.varve.storage.Crc32c;
import dev.varve.storage.EnvelopeFile;
import dev.varve.vector.Kernel;
import dev.varve.vector.Rows;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The bad cells of a pack, with the right bytes of those that its parity restores. Immutable once it is made. */
final class Patch {
    private final BitSet bad;
    private final Map<Integer, byte[]> restored = new HashMap<>();

    private Patch(BitSet bad) {
        this.bad = bad;
    }

    /** Reads the whole pack, and the parity cells that its damage calls for. */
    static Patch of(EnvelopeFile pack, ParityFile parity) throws IOException {
        Layout layout = parity.layout();
        Rows sums = Rows.allocate(layout.parityRows(), layout.rowBytes());
        PackScan scan = PackScan.run(pack, layout, parity, sums);
        Patch patch = new Patch(scan.bad());
        // Parity that differs from a whole pack was made for another of the same name, in a copy of the volume.
        for (int stripe = 0; stripe < layout.stripes() && !scan.isWhole(); stripe++) {
            patch.solve(parity, sums, stripe);
        }
        return patch;
    }

    boolean isBad(int cell) {
        return bad.get(cell);
    }

    boolean isComplete() {
        return restored.size() == bad.cardinality();
    }

    /** Null if the cell is not bad, or is beyond the parity. */
    byte @Nullable [] cell(int cell) {
        return restored.get(cell);
    }

    /** A parity cell less the sum of its stripe's good cells is the sum of the bad ones: one equation for them. */
    private void solve(ParityFile parity, Rows sums, int stripe) throws IOException {
        Layout layout = parity.layout();
        int size = layout.cell();
        int[] lost = IntStream.range(0, layout.dataRows())
                .filter(row -> bad.get(row * layout.stripes() + stripe))
                .toArray();
        if (lost.length == 0 || lost.length > layout.parityRows()) {
            return;
        }
        int[] used = new int[lost.length];
        Rows equations = Rows.allocate(lost.length, size);
        byte[] stored = new byte[size];
        int found = 0;
        for (int row = 0; row < layout.parityRows() && found < lost.length; row++) {
            if (parity.readCell(row, stripe, stored)) {
                int sum = sums.start(row) + stripe * size;
                for (int x = 0; x < size; x++) {
                    equations.bytes()[equations.start(found) + x] = (byte) (stored[x] ^ sums.bytes()[sum + x]);
                }
                used[found++] = row;
            }
        }
        if (found < lost.length) {
            return;
        }
        Rows solution = Rows.allocate(lost.length, size);
        Kernel.best().multiplyAdd(Cauchy.inverse(used, lost), equations, solution, size);
        for (int i = 0; i < lost.length; i++) {
            int cell = lost[i] * layout.stripes() + stripe;
            byte[] bytes = new byte[size];
            System.arraycopy(solution.bytes(), solution.start(i), bytes, 0, size);
            if (Crc32c.of(bytes, 0, size) == parity.checksum(cell)) {
                restored.put(cell, bytes);
            }
        }
    }
}
