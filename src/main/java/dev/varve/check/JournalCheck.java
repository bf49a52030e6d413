package dev.varve.check;

import dev.varve.commit.Loss;
import dev.varve.commit.Maintenance;
import dev.varve.commit.Replay;
import dev.varve.folder.Disk;
import dev.varve.folder.FreeSpace;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.journal.StoredSlots;
import dev.varve.storage.Cursor;
import dev.varve.storage.EnvelopeFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Checks that every journal record has two intact copies, and that the index holds exactly the rows that they give. */
final class JournalCheck {
    private final Disk disk;
    private final Maintenance maintenance;
    private final Findings findings;
    private boolean complete = true;

    JournalCheck(Disk disk, Maintenance maintenance, Findings findings) {
        this.disk = disk;
        this.maintenance = maintenance;
        this.findings = findings;
    }

    /** Checks the records from {@code start} to {@code last}; {@code known} is the loss that the index has noted. */
    void checkFiles(long start, long last, boolean readOnly, @Nullable Loss known) throws IOException {
        long single = 0;
        long first = 0;
        JournalReader journal = disk.readJournal(start - 1);
        for (JournalRecord next = journal.next(); next != null && next.number() <= last; next = journal.next()) {
            maintenance.checkNotClosing();
            // After a crash, the last record gets its second copy at the first open that may write.
            if (journal.copies() < 2 && !(readOnly && next.number() == last)) {
                first = single++ == 0 ? next.number() : first;
            }
        }
        if (single > 0) {
            findings.add(
                    Finding.Kind.JOURNAL,
                    single + " journal records, from number " + first + " on, are intact in one copy only");
        }
        checkHeaders(start);
        if (known != null) {
            complete = false;
            findings.add(Finding.Kind.JOURNAL, known + ", and with them the changes that they made");
        }
    }

    /**
     * Replays the journal into a scratch index and compares that with the rows. The scratch index goes into the volume's
     * folder, or else into the temporary folder. Returns false if neither has room.
     */
    boolean compare(long start, Projection.Snapshot rows, FreeSpace space, long memory) throws IOException {
        // The journal holds each row twice, and the scratch index may hold it twice while it compacts.
        long needed = 2 * disk.journalBytes() + (1 << 20);
        Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
        boolean inVolume = Files.isWritable(disk.folder()) && space.availableBytes() > needed;
        if (!complete || (!inVolume && temporary.toFile().getUsableSpace() < needed)) {
            return !complete;
        }
        if (inVolume) {
            disk.deleteScratchIndex();
        }
        Path scratch = inVolume ? disk.scratchIndex() : Files.createTempDirectory("varve-check");
        try (Projection rebuilt = disk.openIndex(scratch, memory, true)) {
            Loss gaps =
                    new Replay(disk, rebuilt).applyRows(start, rows.position(), delta -> maintenance.checkNotClosing());
            long different = gaps == null ? countDifferences(rebuilt.rowsAfter(null), rows.rows()) : 0;
            if (gaps != null) {
                findings.add(Finding.Kind.JOURNAL, gaps + "; the index still has what they said");
            } else if (different > 0) {
                findings.add(Finding.Kind.INDEX, different + " rows of the index differ from the journal's");
            }
        } finally {
            Projection.destroy(scratch);
            Files.deleteIfExists(scratch);
        }
        return true;
    }

    private void checkHeaders(long start) throws IOException {
        for (JournalFile file : disk.journalFiles()) {
            maintenance.checkNotClosing();
            for (EnvelopeFile copy : file.first() < start ? List.<EnvelopeFile>of() : file.copies(disk.envelopes())) {
                try {
                    // A file without a record is what a crash left of a first write.
                    if (!copy.hasIntactHeader() && copy.scan().next() != null) {
                        findings.add(Finding.Kind.JOURNAL, copy.name() + " has a damaged header");
                    }
                    if (copy.encryption() != null
                            && StoredSlots.read(copy) == null
                            && copy.scan().next() != null) {
                        findings.add(Finding.Kind.JOURNAL, copy.name() + " has a damaged copy of the key slots");
                    }
                } catch (NoSuchFileException e) {
                    // The count of copies has told of it.
                }
            }
        }
    }

    private long countDifferences(Cursor<Row> left, Cursor<Row> right) throws IOException {
        long different = 0;
        Row a = left.next();
        Row b = right.next();
        while (a != null || b != null) {
            maintenance.checkNotClosing();
            int order = a == null ? 1 : b == null ? -1 : Arrays.compareUnsigned(a.key(), b.key());
            different += a != null && b != null && order == 0 && Arrays.equals(a.value(), b.value()) ? 0 : 1;
            a = order <= 0 ? left.next() : a;
            b = order >= 0 ? right.next() : b;
        }
        return different;
    }
}
