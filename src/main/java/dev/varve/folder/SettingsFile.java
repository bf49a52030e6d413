package dev.varve.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import dev.varve.storage.EditedText;
import dev.varve.storage.Framing;
import dev.varve.storage.Unknown;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A text file of {@code key = value} lines and {@code #} comments, however an editor saved it: in any encoding of
 * {@link EditedText}, with any line ends, stray spaces, keys in any letter case, values in quotes.
 */
public final class SettingsFile {
    /** Far more than any needs, so that a wrong file is refused before it is read. */
    private static final int MAX_BYTES = 1 << 20;

    private final String origin;
    private final String text;
    private final Map<String, Line> lines = new LinkedHashMap<>();
    private @Nullable VarveException malformed;

    private record Line(int number, String value) {}

    public interface Parser<T> {
        T parse(String value) throws VarveException;
    }

    public SettingsFile(byte[] bytes, String origin) throws VarveException {
        this.origin = origin;
        if (bytes.length > MAX_BYTES) {
            throw new VarveException(Reason.INVALID, origin + " is larger than 1 MiB, the limit for settings");
        }
        text = EditedText.decode(bytes, origin);
        int number = 0;
        for (String raw : text.replace("\r\n", "\n").replace('\r', '\n').split("\n", -1)) {
            String line = raw.strip();
            number++;
            int equals = line.indexOf('=');
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            String key = line.substring(0, Math.max(0, equals)).strip().toLowerCase(Locale.ROOT);
            // Reported last, so that a newer format with another syntax is still refused as a newer format.
            if (equals < 0) {
                note(number, "expected key = value");
            } else if (lines.put(key, new Line(number, value(line.substring(equals + 1)))) != null) {
                note(number, Name.quote(key) + " is set twice");
            }
        }
    }

    public static SettingsFile read(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return new SettingsFile(in.readNBytes(MAX_BYTES + 1), VolumeFolder.shown(file));
        }
    }

    /** Whether the text is the first of two words, in any letter case. */
    public static boolean choice(String text, String yes, String no) throws VarveException {
        String word = text.strip();
        if (!word.equalsIgnoreCase(yes) && !word.equalsIgnoreCase(no)) {
            throw isNot(text, "valid: write " + yes + " or " + no);
        }
        return word.equalsIgnoreCase(yes);
    }

    static VarveException isNot(String text, String expected) {
        return new VarveException(Reason.INVALID, Name.quote(text) + " is not " + expected);
    }

    /** Takes {@code format}, returns {@code features}, and refuses a volume that needs a later release. Call it first. */
    public Set<Feature> takeFormat() throws VarveException {
        String format = take("format", text -> {
            if (!text.equals(Integer.toString(Framing.FORMAT)) && !text.matches("[1-9][0-9]*")) {
                throw isNot(text, "a format version");
            }
            return text;
        });
        if (!format.equals(Integer.toString(Framing.FORMAT))) {
            throw Unknown.format(origin + ": the volume", format, Framing.FORMAT);
        }
        return Feature.parse(take("features", text -> text), origin);
    }

    public boolean has(String key) {
        return lines.containsKey(key);
    }

    /**
     * The file in UTF-8 with other values, and with its comments. A key that it lacks is added at the end, and the
     * {@code dropped} ones are left out. Call it before anything is taken.
     */
    public byte[] edited(Map<String, String> values, Set<String> dropped) {
        List<String> result = new ArrayList<>(text.lines().toList());
        values.forEach((key, value) -> {
            Line line = lines.get(key);
            if (line == null) {
                result.add(key + " = " + value);
            } else if (!line.value().equals(value)) {
                String old = result.get(line.number() - 1).strip();
                result.set(line.number() - 1, key + " = " + value + old.substring(commentStart(old)));
            }
        });
        dropped.stream()
                .map(lines::get)
                .filter(Objects::nonNull)
                .map(Line::number)
                .sorted(Comparator.reverseOrder())
                .forEach(number -> result.remove(number - 1));
        return (String.join("\n", result) + "\n").getBytes(UTF_8);
    }

    /** Parses a setting. It must be there, so that a truncated file cannot quietly turn retention off. */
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
            throw problem(line.getValue().number(), "unknown setting " + Name.quote(line.getKey()));
        }
    }

    private static String value(String rest) {
        String value = rest.substring(0, commentStart(rest)).strip();
        boolean quoted = value.length() > 1
                && (value.startsWith("\"") || value.startsWith("'"))
                && value.charAt(0) == value.charAt(value.length() - 1);
        return quoted ? value.substring(1, value.length() - 1) : value;
    }

    /**
     * Where the comment after a value starts, or else the text's length. Its # needs a space on both sides, since a glob
     * may start with one.
     */
    static int commentStart(String text) {
        for (int at = text.indexOf('#', 1); at > 0; at = text.indexOf('#', at + 1)) {
            if (isSpace(text.charAt(at - 1)) && (at + 1 == text.length() || isSpace(text.charAt(at + 1)))) {
                return at - 1;
            }
        }
        return text.length();
    }

    private static boolean isSpace(char c) {
        return c == ' ' || (c >= '\t' && c <= '\r');
    }

    private void note(int line, String what) {
        malformed = malformed == null ? problem(line, what) : malformed;
    }

    private VarveException problem(int line, String what) {
        return new VarveException(Reason.INVALID, origin + ", line " + line + ": " + what);
    }
}
