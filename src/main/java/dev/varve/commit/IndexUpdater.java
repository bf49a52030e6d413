package dev.varve.commit;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.Disk;
import dev.varve.folder.FreeSpace;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.journal.JournalWriter;
import java.io.IOException;

/**
 * Hands committed changes to RocksDB. After a failed write or flush RocksDB takes no more, so the changes wait in
 * memory until it has been reopened. The {@link Committer}'s lock orders all calls but {@link #flush}.
 */
final class IndexUpdater {
    private final Disk disk;
    private final Index index;
    private final Projection projection;
    private final JournalWriter journal;
    private final FreeSpace space;
    private volatile boolean stuck;
    private boolean recordExpected;

    IndexUpdater(Disk disk, Index index, JournalWriter journal, FreeSpace space) {
        this.disk = disk;
        this.index = index;
        this.projection = index.projection();
        this.journal = journal;
        this.space = space;
    }

    /** Brings the projection up to the journal's end if it can. A failure that may pass is not reported. */
    void update() throws IOException {
        try {
            if (!stuck) {
                projection.write(index.frozen(), journal.last());
                index.retire();
                recordExpected = false;
            } else if (space.availableBytes() > 0) {
                restartIfStuck();
            }
        } catch (IOException e) {
            stuck = true;
            if (!VarveException.is(e, Reason.NO_SPACE) && !VarveException.is(e, Reason.UNAVAILABLE)) {
                throw e;
            }
        }
    }

    /** Notes a record that changes no row, and so only moves the position. */
    void expectRecord() {
        recordExpected = true;
    }

    boolean isBehind() {
        return stuck || recordExpected || index.frozen().weight() > 0;
    }

    void restartIfStuck() throws IOException {
        if (stuck) {
            projection.restart(() -> new Replay(disk, projection).run(journal.start(), journal.last(), null));
            index.retire();
            stuck = false;
        }
    }

    void flush() throws IOException {
        try {
            projection.flush();
        } catch (IOException e) {
            stuck = true;
            throw e;
        }
    }
}
