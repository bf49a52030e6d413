package dev.varve.commit;

import dev.varve.folder.Disk;
import dev.varve.index.Delta;
import dev.varve.index.Projection;
import dev.varve.index.Setting;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Tells one history of a volume from another. Copies of a volume share its id and number their records alike, so each
 * commit also draws a random id and states it beside the id of the commit before. Records that release 1.0 wrote have
 * no id, and are told apart by their clock.
 */
final class Lineage {
    private static final int ID = Long.BYTES;

    private Lineage() {}

    /** The {@link Setting#COMMIT} row of the commit that follows the one with this row. */
    static byte[] next(byte @Nullable [] previous) {
        byte[] row = new byte[2 * ID];
        ThreadLocalRandom.current().nextBytes(row);
        System.arraycopy(previous == null ? new byte[2 * ID] : previous, ID, row, 0, ID);
        return row;
    }

    /** Whether a commit was made directly after another, or is that one stated again. */
    static boolean follows(byte[] row, byte[] previous) {
        return Arrays.equals(row, previous) || Arrays.equals(row, 0, ID, previous, ID, 2 * ID);
    }

    /**
     * Whether the index was made from this journal, which ends with {@code newest}. Its rows must be those of the
     * record at its position, or of a later record if a replay was interrupted, and the next record must build on that.
     */
    static boolean isProjection(Projection index, Disk disk, JournalRecord newest) throws IOException {
        long position = index.position();
        byte[] clock = index.get(Setting.CLOCK.key());
        byte[] commit = index.get(Setting.COMMIT.key());
        JournalReader journal = position == newest.number() ? null : disk.readJournal(position - 1);
        JournalRecord record = journal == null ? newest : journal.next();
        Delta stated = new Delta();
        boolean fromStart = false;
        while (record != null) {
            stated.addAll(Delta.decodeSettings(record.content(disk.compressor())));
            byte[] statedClock = stated.value(Setting.CLOCK.key());
            byte[] statedCommit = stated.value(Setting.COMMIT.key());
            if (statedClock == null && !fromStart) {
                // Release 1.0 states the clock in the first record of a checkpoint only.
                fromStart = true;
                journal = disk.readJournal(record.start() - 1);
            } else if (record.number() >= position
                    && Arrays.equals(clock, statedClock)
                    && (statedCommit == null || Arrays.equals(commit, statedCommit))) {
                JournalRecord next = journal == null ? null : journal.next();
                byte[] nextCommit = next == null || next.number() != record.number() + 1
                        ? null
                        : Delta.decodeSettings(next.content(disk.compressor())).value(Setting.COMMIT.key());
                return nextCommit == null || commit == null || follows(nextCommit, commit);
            }
            record = journal == null ? null : journal.next();
        }
        return false;
    }
}
