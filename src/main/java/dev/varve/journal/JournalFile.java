package dev.varve.journal;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A pair of journal files with identical bytes. A writer starts a new pair and never appends to an old one.
 *
 * @param serial counts up with each pair
 * @param first the number of the first record that the pair was created to hold
 */
public record JournalFile(int epoch, long serial, long first) {
    /** The suffixes of the two copies, in the order in which they are written. */
    static final List<String> COPIES = List.of(".a", ".b");

    private static final String FOLDER = "journal";

    /** The pairs of which at least one copy exists, oldest first. */
    public static List<JournalFile> list(Storage storage) throws IOException {
        List<JournalFile> files = new ArrayList<>();
        for (String name : storage.list(FOLDER)) {
            JournalFile file = named(name);
            if (file != null && (files.isEmpty() || file.isAfter(files.get(files.size() - 1)))) {
                files.add(file);
            }
        }
        return files;
    }

    /** The pair that a file belongs to, or null if that is no journal file's name. */
    public static @Nullable JournalFile named(String name) {
        try {
            JournalFile file = new JournalFile(
                    HexFormat.fromHexDigits(name, 8, 16),
                    HexFormat.fromHexDigitsToLong(name, 17, 25),
                    HexFormat.fromHexDigitsToLong(name, 26, 42));
            return file.epoch >= 0 && file.first >= 0 && file.names().contains(name) ? file : null;
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            return null;
        }
    }

    /** What the names of both copies start with. */
    public String stem() {
        HexFormat hex = HexFormat.of();
        return FOLDER + "/" + hex.toHexDigits(epoch) + "-" + hex.toHexDigits((int) serial) + "-"
                + hex.toHexDigits(first);
    }

    public List<String> names() {
        return List.of(stem() + COPIES.get(0), stem() + COPIES.get(1));
    }

    public boolean isAfter(JournalFile other) {
        return epoch != other.epoch
                ? epoch > other.epoch
                : serial != other.serial ? serial > other.serial : first > other.first;
    }

    /** Both copies, in the order in which they are written. */
    public List<EnvelopeFile> copies(Envelopes envelopes) {
        return List.of(
                envelopes.file(names().get(0), Framing.JOURNAL, epoch, serial),
                envelopes.file(names().get(1), Framing.JOURNAL, epoch, serial));
    }
}
