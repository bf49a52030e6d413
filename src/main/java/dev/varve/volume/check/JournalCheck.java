package dev.varve.volume.check;

import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.storage.Cursor;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Framing;
import dev.varve.volume.engine.Disk;
import dev.varve.volume.engine.Engine;
import dev.varve.volume.engine.Loss;
import dev.varve.volume.engine.Replay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;

/** Checks that every journal record has two intact copies, and that the index holds exactly the rows that they give. */
final class JournalCheck {
    private final Engine engine;
    private final Disk disk;
    private final Findings findings;

    JournalCheck(Engine engine, Findings findings) {
        this.engine = engine;
        this.disk = engine.disk();
        this.findings = findings;
    }

    void run() throws IOException {
        long last =
                engine.committer().paused((newest, base) -> engine.projection().position());
        long base = engine.committer().paused((newest, first) -> first);
        checkCopies(base, last);
        checkHeaders(base);
        Path scratch = Files.createTempDirectory("varve-check");
        try (Projection rebuilt = new Projection(scratch, engine.indexMemory() / 2, true)) {
            // Most of the replay is done before commits are held up.
            Replay replay = new Replay(disk, rebuilt);
            Loss gaps = replay.applyRows(base, last, new HashSet<>());
            Loss known = engine.loss();
            if (known != null) {
                findings.add(Finding.Kind.JOURNAL, known + ", and with them the changes that they made");
            } else if (gaps != null) {
                findings.add(Finding.Kind.JOURNAL, gaps + "; the index still has what they said");
            } else if (!engine.isReadOnly() || engine.projection().position() == last) {
                long different = engine.committer().paused((newest, first) -> {
                    replay.applyRows(last + 1, newest, new HashSet<>());
                    return countDifferences(rebuilt, engine.projection());
                });
                if (different > 0) {
                    findings.add(Finding.Kind.INDEX, different + " rows of the index differ from the journal's");
                }
            }
        } finally {
            Projection.destroy(scratch);
            Files.delete(scratch);
        }
    }

    private void checkCopies(long base, long last) throws IOException {
        long single = 0;
        long first = 0;
        JournalReader journal = disk.readJournal(base - 1);
        for (JournalRecord next = journal.next(); next != null && next.number() <= last; next = journal.next()) {
            engine.checkNotClosing();
            // After a crash, the last record gets its second copy at the first open that may write.
            if (journal.copies() < 2 && !(engine.isReadOnly() && next.number() == last)) {
                first = single++ == 0 ? next.number() : first;
            }
        }
        if (single > 0) {
            findings.add(
                    Finding.Kind.JOURNAL,
                    single + " journal records, from number " + first + " on, are intact in one copy only");
        }
    }

    private void checkHeaders(long base) throws IOException {
        for (JournalFile file : disk.journalFiles()) {
            Framing framing = file.framing(disk.id());
            for (String name : file.first() < base ? List.<String>of() : file.names()) {
                try {
                    // A file without a record is what a crash left of a first write.
                    if (!framing.equals(Framing.ofHeader(disk.storage(), name))
                            && new EnvelopeScanner(disk.storage(), name, framing).next() != null) {
                        findings.add(Finding.Kind.JOURNAL, name + " has a damaged header");
                    }
                } catch (NoSuchFileException e) {
                    // The count of copies has told of it.
                }
            }
        }
    }

    private static long countDifferences(Projection expected, Projection actual) throws IOException {
        Cursor<Row> left = expected.rows();
        Cursor<Row> right = actual.rows();
        long different = 0;
        Row a = left.next();
        Row b = right.next();
        while (a != null || b != null) {
            int order = a == null ? 1 : b == null ? -1 : Arrays.compareUnsigned(a.key(), b.key());
            different += a != null && b != null && order == 0 && Arrays.equals(a.value(), b.value()) ? 0 : 1;
            a = order <= 0 ? left.next() : a;
            b = order >= 0 ? right.next() : b;
        }
        return different;
    }
}
