package dev.varve.journal;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Envelopes;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads records in order of their numbers, each from whichever copy is intact. A number that is skipped is a record
 * lost from both copies.
 */
public final class JournalReader {
    private final Envelopes envelopes;
    private final List<JournalFile> files;
    private final List<Copy> copies = new ArrayList<>();
    private int nextFile;
    private long last;
    private int lastCopies;

    private static final class Copy {
        final EnvelopeScanner scanner;

        @Nullable
        JournalRecord head;

        Copy(EnvelopeScanner scanner) throws IOException {
            this.scanner = scanner;
            advance();
        }

        void advance() throws IOException {
            head = JournalRecord.next(scanner);
        }
    }

    /** Reads the records after number {@code after}, passing over the files that hold none of them. */
    public JournalReader(Envelopes envelopes, List<JournalFile> files, long after) {
        this.envelopes = envelopes;
        this.files = files;
        this.last = after;
        // A pair may begin by repeating the last record of the pair before it, hence no "after + 1" here.
        while (nextFile + 1 < files.size() && files.get(nextFile + 1).first() <= after) {
            nextFile++;
        }
    }

    /** The next intact record, or null at the end of the journal. */
    public @Nullable JournalRecord next() throws IOException {
        JournalRecord lowest = lowest();
        // Open each later pair that may hold this record too, or an earlier one.
        while (nextFile < files.size() && (lowest == null || files.get(nextFile).first() <= lowest.number())) {
            open(files.get(nextFile++));
            lowest = lowest();
        }
        if (lowest != null) {
            last = lowest.number();
            lastCopies = 0;
            for (Copy copy : copies) {
                lastCopies += copy.head != null && copy.head.number() == last ? 1 : 0;
            }
        }
        return lowest;
    }

    /** How many intact copies the record just returned has. */
    public int copies() {
        return lastCopies;
    }

    private @Nullable JournalRecord lowest() throws IOException {
        JournalRecord lowest = null;
        for (Iterator<Copy> open = copies.iterator(); open.hasNext(); ) {
            Copy copy = open.next();
            while (copy.head != null && copy.head.number() <= last) {
                copy.advance();
            }
            if (copy.head == null) {
                open.remove();
            } else if (lowest == null || copy.head.number() < lowest.number()) {
                lowest = copy.head;
            }
        }
        return lowest;
    }

    private void open(JournalFile file) throws IOException {
        for (EnvelopeFile copy : file.copies(envelopes)) {
            try {
                copies.add(new Copy(copy.scan()));
            } catch (NoSuchFileException e) {
                // The other copy is read instead, and copies() shows that one is missing.
            }
        }
    }
}
