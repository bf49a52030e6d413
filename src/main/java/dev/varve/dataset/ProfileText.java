package dev.varve.dataset;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.EditedText;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A profile's lines, sorted into sections: {@code [name]} begins one, and {@code #} a comment. Letter case and spacing
 * do not matter. Every setting and section must be taken, so that a misspelt one is never passed over.
 */
final class ProfileText {
    /** The section before the first heading. */
    static final String TOP = "";

    private static final int MAX_BYTES = 64 << 20;

    private final String origin;
    private final Map<String, Section> sections = new LinkedHashMap<>();
    private @Nullable VarveException malformed;

    private record Line(int number, String text) {}

    private record Section(int number, Map<String, Line> settings, List<Line> rows) {
        Section(int number) {
            this(number, new LinkedHashMap<>(), new ArrayList<>());
        }
    }

    private ProfileText(String origin) {
        this.origin = origin;
    }

    static ProfileText read(InputStream in, String origin) throws IOException {
        byte[] bytes = in.readNBytes(MAX_BYTES + 1);
        if (bytes.length > MAX_BYTES) {
            throw new VarveException(Reason.TOO_LARGE, origin + " is larger than 64 MiB, the limit for a profile");
        }
        ProfileText text = new ProfileText(origin);
        Section section = new Section(1);
        text.sections.put(TOP, section);
        int number = 0;
        for (String line : EditedText.decode(bytes, origin).lines().toList()) {
            String words = line.split("#", 2)[0]
                    .replaceAll("[\\h\\s]+", " ")
                    .replace(" %", "%")
                    .strip();
            section = text.add(new Line(++number, words.toLowerCase(Locale.ROOT)), section);
        }
        return text;
    }

    String origin() {
        return origin;
    }

    boolean has(String section) {
        return sections.containsKey(section);
    }

    /** Takes a setting, which must be there. */
    Cells setting(String section, String key) throws VarveException {
        Line line = requireNonNull(sections.get(section)).settings().remove(key);
        if (line == null) {
            // A line that was meant to be the setting explains more than its absence does.
            for (Line row : requireNonNull(sections.get(section)).rows()) {
                throw problem(row.number(), "expected key = value; is this a profile?");
            }
            throw problem(
                    "the setting '" + key + "' is missing" + (section.equals(TOP) ? "" : " in [" + section + "]"));
        }
        return new Cells(where(line.number()), List.of(key), List.of(line.text()));
    }

    /** Takes a table's rows. Each has the columns of one of the {@code layouts}. A missing table has no rows. */
    List<Cells> rows(String name, String... layouts) throws VarveException {
        List<Cells> rows = new ArrayList<>();
        Section section = sections.getOrDefault(name, new Section(0));
        for (Line line : section.rows()) {
            List<String> cells = List.of(line.text().split(" ", -1));
            List<String> columns = Stream.of(layouts)
                    .map(Columns::names)
                    .filter(names -> names.size() == cells.size())
                    .findFirst()
                    .orElseThrow(() -> problem(
                            line.number(),
                            "found " + cells.size() + " values; [" + name + "] has these, with spaces between them: "
                                    + String.join(" ", Columns.names(layouts[0]))));
            rows.add(new Cells(where(line.number()), columns, cells));
        }
        section.rows().clear();
        finish(name);
        return rows;
    }

    /** Makes sure that nothing is left of a section. */
    void finish(String name) throws VarveException {
        Section section = Objects.requireNonNullElse(sections.remove(name), new Section(0));
        for (Map.Entry<String, Line> setting : section.settings().entrySet()) {
            throw problem(setting.getValue().number(), "unknown setting " + Cells.quote(setting.getKey()));
        }
        for (Line row : section.rows()) {
            throw problem(row.number(), "expected key = value");
        }
    }

    /** Left until the format is known, so that a newer syntax is refused as a newer format. */
    void checkSyntax() throws VarveException {
        if (malformed != null) {
            throw malformed;
        }
    }

    void checkAllTaken() throws VarveException {
        for (Map.Entry<String, Section> section : sections.entrySet()) {
            throw problem(
                    section.getValue().number(),
                    "unexpected section " + Cells.quote(section.getKey())
                            + (section.getKey().startsWith("step") ? "; steps are numbered from 1, without gaps" : ""));
        }
    }

    VarveException problem(String what) {
        return new VarveException(Reason.INVALID, origin + ": " + what);
    }

    /** Returns the section that the next line belongs to. */
    private Section add(Line line, Section section) {
        String text = line.text();
        int equals = text.indexOf('=');
        if (text.startsWith("[")) {
            Section next = new Section(line.number());
            if (!text.endsWith("]")) {
                note(line, "expected [section]");
            } else if (sections.putIfAbsent(text.substring(1, text.length() - 1).strip(), next) != null) {
                note(line, "there are two sections " + Cells.quote(text));
            }
            return next;
        }
        if (equals >= 0) {
            String key = text.substring(0, equals).strip();
            Line value = new Line(line.number(), text.substring(equals + 1).strip());
            if (section.settings().put(key, value) != null) {
                note(line, Cells.quote(key) + " is set twice");
            }
        } else if (!text.isEmpty()) {
            section.rows().add(line);
        }
        return section;
    }

    private void note(Line line, String what) {
        malformed = malformed == null ? problem(line.number(), what) : malformed;
    }

    private VarveException problem(int line, String what) {
        return new VarveException(Reason.INVALID, where(line) + ": " + what);
    }

    private String where(int line) {
        return origin + ", line " + line;
    }
}
