package dev.varve.journal;

import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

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
    private static final Pattern NAME =
            Pattern.compile("journal/([0-7][0-9a-f]{7})-([0-9a-f]{8})-([0-7][0-9a-f]{15})\\.[ab]");

    /** The pairs of which at least one copy exists, oldest first. */
    public static List<JournalFile> list(Storage storage) throws IOException {
        List<JournalFile> files = new ArrayList<>();
        String previous = "";
        for (String name : storage.list(FOLDER)) {
            Matcher parts = NAME.matcher(name);
            String stem = name.substring(0, name.length() - 1);
            if (parts.matches() && !stem.equals(previous)) {
                files.add(new JournalFile(
                        Integer.parseInt(parts.group(1), 16),
                        Long.parseLong(parts.group(2), 16),
                        Long.parseLong(parts.group(3), 16)));
                previous = stem;
            }
        }
        return files;
    }

    public List<String> names() {
        HexFormat hex = HexFormat.of();
        String stem = FOLDER + "/" + hex.toHexDigits(epoch) + "-" + hex.toHexDigits((int) serial) + "-"
                + hex.toHexDigits(first);
        return List.of(stem + COPIES.get(0), stem + COPIES.get(1));
    }

    public Framing framing(UUID volume) {
        return new Framing(volume, Framing.JOURNAL, epoch, serial);
    }
}
