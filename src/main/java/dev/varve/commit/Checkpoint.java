package dev.varve.commit;

import dev.varve.folder.Disk;
import dev.varve.index.Delta;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.journal.JournalFile;
import dev.varve.storage.Cursor;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes all rows to the journal again, so that its older files can go. It writes them in parts, between ordinary
 * commits. Each part has the values of its own moment and every later change follows it in the journal, so a replay from
 * the first part ends with the right rows. Until the last part is stored, a checkpoint changes nothing.
 */
public final class Checkpoint {
    /** Commits wait while a part of this weight is written. */
    private static final int PART = 2 << 20;
    /** The index's position is made durable this often, so that a recovery need not replay the parts. */
    private static final int PARTS_PER_FLUSH = 8;

    private final Projection projection;
    private byte @Nullable [] lastKey;

    private Checkpoint(Projection projection) {
        this.projection = projection;
    }

    /** Call it as maintenance. */
    public static void write(Disk disk, Projection projection, Committer committer, Maintenance maintenance)
            throws IOException {
        maintenance.beforeChange();
        Checkpoint checkpoint = new Checkpoint(projection);
        JournalFile first = committer.startNewPair();
        int parts = 0;
        do {
            maintenance.checkNotClosing();
            if (parts++ % PARTS_PER_FLUSH == 0) {
                committer.flush(false);
            }
        } while (!committer.restate(checkpoint::fill, first.first()));
        committer.flush(false);
        for (JournalFile file : disk.journalFiles()) {
            for (String name : first.isAfter(file) ? file.names() : List.<String>of()) {
                maintenance.checkNotClosing();
                committer.pins().delete(name);
            }
        }
    }

    /** Adds the next rows to a part, and returns whether they are the last. */
    private boolean fill(Delta part) throws IOException {
        // Every record says which history it belongs to, so that opening need only read the last.
        for (Setting setting : List.of(Setting.CLOCK, Setting.COMMIT)) {
            byte[] value = projection.get(setting.key());
            if (value != null) {
                part.put(setting.key(), value);
            }
        }
        Cursor<Row> rows = projection.rowsAfter(lastKey);
        for (Row row = rows.next(); row != null; row = rows.next()) {
            part.put(row.key(), row.value());
            lastKey = row.key();
            if (part.weight() >= PART) {
                return false;
            }
        }
        return true;
    }
}
