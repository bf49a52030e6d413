package dev.varve.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.crypto.DataKeys;
import dev.varve.folder.Disk;
import dev.varve.storage.Cursor;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lines of a mount's log, whose messages name files. In an encrypted volume only their time and level are readable. */
public final class SealedLines {
    /** The log in a volume's folder, and the older one beside it. */
    public static final String FILE = "mount.log";

    public static final String OLDER_FILE = FILE + ".1";

    private static final String MARK = " sealed:";

    private SealedLines() {}

    /** One line for a message, which may have several. {@code start} is what stays readable. */
    public static String seal(DataKeys keys, String start, String message) {
        return start
                + MARK
                + Base64.getEncoder().encodeToString(keys.seal(start.getBytes(UTF_8), message.getBytes(UTF_8)));
    }

    /** Gives the lines of both files, oldest first, with their messages opened. */
    public static void read(Disk disk, Cursor.Visitor<String> visitor) throws IOException {
        for (String name : List.of(OLDER_FILE, FILE)) {
            try (BufferedReader lines = new BufferedReader(
                    new InputStreamReader(Files.newInputStream(disk.folder().resolve(name)), UTF_8))) {
                for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                    for (String opened : open(disk.envelopes().keys(), line).split("\n", -1)) {
                        visitor.visit(opened);
                    }
                }
            } catch (NoSuchFileException ignored) {
                // There has been nothing to say.
            }
        }
    }

    private static String open(@Nullable DataKeys keys, String line) {
        int mark = line.indexOf(MARK);
        if (keys == null || mark < 0) {
            return line;
        }
        String start = line.substring(0, mark);
        byte[] message;
        try {
            message =
                    keys.open(start.getBytes(UTF_8), Base64.getDecoder().decode(line.substring(mark + MARK.length())));
        } catch (IllegalArgumentException e) {
            message = null;
        }
        return start + " " + (message == null ? "(this line is damaged)" : new String(message, UTF_8));
    }
}
