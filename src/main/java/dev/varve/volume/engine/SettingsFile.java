package dev.varve.volume.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.Name;
import dev.varve.storage.EditedText;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A text file of {@code key = value} lines and {@code #} comments, however an editor saved it: UTF-8 or UTF-16, with
 * or without a byte-order mark, any line ends, stray spaces, keys in any letter case.
 */
public final class SettingsFile {
    private final String origin;
    private final Map<String, Line> lines = new LinkedHashMap<>();
    private @Nullable VarveException malformed;

    private record Line(int number, String value) {}

    public interface Parser<T> {
        T parse(String value) throws VarveException;
    }

    public SettingsFile(byte[] bytes, String origin) throws VarveException {
        this.origin = origin;
        int number = 0;
        for (Iterator<String> all = EditedText.decode(bytes, origin).lines().iterator(); all.hasNext(); ) {
            String line = all.next().strip();
            number++;
            int equals = line.indexOf('=');
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            String key = line.substring(0, Math.max(0, equals)).strip().toLowerCase(Locale.ROOT);
            // Reported last, so that a newer format with another syntax is still refused as a newer format.
            if (equals < 0) {
                malformed = problem(number, "expected key = value");
            } else if (lines.put(
                            key, new Line(number, line.substring(equals + 1).strip()))
                    != null) {
                malformed = problem(number, "'" + Name.display(key.getBytes(UTF_8)) + "' is set twice");
            }
        }
    }

    /** Parses a setting. None is optional, so that a truncated file cannot quietly turn retention off. */
    public <T> T take(String key, Parser<T> parser) throws VarveException {
        Line line = lines.remove(key);
        if (line == null) {
            throw malformed != null
                    ? malformed
                    : new VarveException(Reason.INVALID, origin + ": the setting '" + key + "' is missing");
        }
        try {
            return parser.parse(line.value());
        } catch (VarveException e) {
            throw problem(line.number(), key + ": " + e.getMessage());
        }
    }

    public void checkAllTaken() throws VarveException {
        if (malformed != null) {
            throw malformed;
        }
        for (Map.Entry<String, Line> line : lines.entrySet()) {
            throw problem(
                    line.getValue().number(),
                    "unknown setting '" + Name.display(line.getKey().getBytes(UTF_8)) + "'");
        }
    }

    private VarveException problem(int line, String what) {
        return new VarveException(Reason.INVALID, origin + ", line " + line + ": " + what);
    }
}
