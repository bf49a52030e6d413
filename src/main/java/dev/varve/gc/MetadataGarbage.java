package dev.varve.gc;

import dev.varve.folder.Disk;
import dev.varve.index.Projection;
import dev.varve.journal.JournalWriter;
import java.io.IOException;

/** Judges whether the journal holds enough garbage to pay for a checkpoint, which writes every row again. */
final class MetadataGarbage {
    /** Metadata of this size is so cheap to rewrite that any garbage is worth it. */
    private static final long SMALL = 2 << 20;

    private static final int FEW_PAIRS = 8;
    private static final int MANY_PAIRS = 3000;

    private MetadataGarbage() {}

    /** Whether journal and index together are small. */
    static boolean isSmall(Disk disk) throws IOException {
        return disk.journalBytes() + disk.indexBytes() < SMALL;
    }

    /** {@code deadShare} is the share of objects or segments that a collection has just dropped. */
    static boolean paysForCheckpoint(Disk disk, Projection index, double deadShare) throws IOException {
        if (isSmall(disk)) {
            return deadShare > 0 || disk.journalBytes() >= SMALL / 2 || surplusPairs(disk) >= FEW_PAIRS;
        }
        // The two copies of a checkpoint take at most twice what the index does for the same rows.
        return Math.max(deadShare, index.deletedShareOfRows()) >= Collector.THOROUGH
                || disk.journalBytes() > 3 * index.rowBytes() + SMALL / 2
                || surplusPairs(disk) > MANY_PAIRS / 3;
    }

    /** Whether the journal alone is reason for a collection. If so, a checkpoint pays too. */
    static boolean hasSwollen(Disk disk, boolean uploads) throws IOException {
        // Each upload ends a journal pair and a pack, however little they hold.
        return (uploads && surplusPairs(disk) > MANY_PAIRS) || disk.journalBytes() > (64 << 20) + 4 * disk.indexBytes();
    }

    /** The pairs of journal files beyond those that a checkpoint of the same size would have. */
    private static long surplusPairs(Disk disk) throws IOException {
        return disk.journalFiles().size() - disk.journalBytes() / (2 * JournalWriter.PAIR_SIZE);
    }
}
