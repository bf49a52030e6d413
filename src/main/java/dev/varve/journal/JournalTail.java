package dev.varve.journal;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the journal ends.
 *
 * @param newest the newest intact record
 * @param doubled whether both copies have it
 * @param lostMore whether a later record was stored and is now damaged in both copies
 * @param length where the newest record ends in the files of its pair
 */
public record JournalTail(JournalRecord newest, boolean doubled, boolean lostMore, long length) {
    /** Finds the end of the journal, or returns null if it has no intact record. */
    public static @Nullable JournalTail find(Envelopes envelopes, List<JournalFile> files) throws IOException {
        boolean lostMore = false;
        for (int i = files.size() - 1; i >= 0; i--) {
            List<EnvelopeFile> pair = files.get(i).copies(envelopes);
            Copy first = Copy.scan(pair.get(0));
            Copy second = Copy.scan(pair.get(1));
            // The second copy is written only once the first is durable. So bytes there that neither copy can read
            // are damage, whereas such bytes in the first alone are a write that a crash tore.
            lostMore |= second.size() > Math.max(first.intactEnd(), second.intactEnd());
            JournalRecord newest = first.intactEnd() >= second.intactEnd() ? first.last() : second.last();
            if (newest != null) {
                return new JournalTail(
                        newest,
                        first.intactEnd() == second.intactEnd(),
                        lostMore,
                        Math.max(first.intactEnd(), second.intactEnd()));
            }
        }
        return null;
    }

    private record Copy(@Nullable JournalRecord last, long intactEnd, long size) {
        static Copy scan(EnvelopeFile file) throws IOException {
            JournalRecord last = null;
            long end = Framing.HEADER_SIZE;
            try {
                EnvelopeScanner scanner = file.scan();
                for (JournalRecord next = JournalRecord.next(scanner);
                        next != null;
                        next = JournalRecord.next(scanner)) {
                    last = next;
                    end = scanner.position();
                }
                return new Copy(last, end, file.storage().size(file.name()));
            } catch (NoSuchFileException e) {
                return new Copy(null, end, 0);
            }
        }
    }
}
