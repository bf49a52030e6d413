package dev.varve.parity;

import dev.varve.storage.Crc32c;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;

/**
 * A storage in which one pack reads as it was written. A cell that is beyond its parity reads as it is, or as zeros, and
 * the checksum of its envelope then fails.
 */
record RestoredPack(EnvelopeFile pack, ParityFile parity, Patches patches) implements Storage {
    interface Patches {
        /** A patch that was made since this cell went bad. */
        Patch covering(int cell) throws IOException;
    }

    EnvelopeFile file() {
        return new EnvelopeFile(this, pack.name(), pack.framing(), pack.encryption());
    }

    @Override
    public long size(String name) {
        return parity.layout().length();
    }

    @Override
    public int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        int size = parity.layout().cell();
        long end = Math.min(size(name), position + length);
        if (end <= position) {
            return 0;
        }
        int first = (int) (position / size);
        long start = (long) first * size;
        byte[] cells = new byte[(int) (end - start + size - 1) / size * size];
        BitSet lost = Cells.read(pack, start, cells, 0, (int) Math.min(cells.length, size(name) - start), size);
        Patch patch = null;
        for (int i = 0; i * size < cells.length; i++) {
            if (lost.get(i) || Crc32c.of(cells, i * size, size) != parity.checksum(first + i)) {
                patch = patch != null && patch.isBad(first + i) ? patch : patches.covering(first + i);
                byte[] right = patch.cell(first + i);
                if (right != null) {
                    System.arraycopy(right, 0, cells, i * size, size);
                } else if (!patch.isBad(first + i)) {
                    // The pack has been mended meanwhile, or the fault has passed.
                    long at = start + (long) i * size;
                    Cells.read(pack, at, cells, i * size, (int) Math.min(size, size(name) - at), size);
                }
            }
        }
        System.arraycopy(cells, (int) (position - start), into, offset, (int) (end - position));
        return (int) (end - position);
    }

    @Override
    public List<String> list(String folder) throws IOException {
        return pack.storage().list(folder);
    }

    @Override
    public Appender create(String name) throws IOException {
        return pack.storage().create(name);
    }

    @Override
    public void sync(String name) throws IOException {
        pack.storage().sync(name);
    }

    @Override
    public void rename(String from, String to) throws IOException {
        pack.storage().rename(from, to);
    }

    @Override
    public void delete(String name) throws IOException {
        pack.storage().delete(name);
    }
}
