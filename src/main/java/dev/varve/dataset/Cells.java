package dev.varve.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Name;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The values on one line of a profile, taken from left to right. A failure names the line, the column and the value. */
final class Cells {
    private static final Pattern WHOLE = Pattern.compile("[0-9]{1,18}");
    private static final Pattern PERCENT = Pattern.compile("0+(\\.0*)?|([0-9]+\\.?[0-9]*|\\.[0-9]+)%");
    private static final Pattern WORD = Pattern.compile("[a-z0-9]{1,16}");
    private static final int QUOTED = 40;

    private final String where;
    private final List<String> columns;
    private final List<String> values;
    private int taken;

    Cells(String where, List<String> columns, List<String> values) {
        this.where = where;
        this.columns = columns;
        this.values = values;
    }

    static String quote(String text) {
        String shown = text.length() > QUOTED ? text.substring(0, QUOTED) + "..." : text;
        return "'" + Name.display(shown.getBytes(UTF_8)) + "'";
    }

    boolean hasNext() {
        return taken < values.size();
    }

    boolean hasPercentage() {
        return values.stream().anyMatch(value -> value.endsWith("%"));
    }

    int whole(int min, int max) throws VarveException {
        return whole(values.get(taken++), min, max, "a whole number from " + min + " to " + max);
    }

    /** A whole percentage, as written; 0 needs no sign. */
    int wholePercent(int max) throws VarveException {
        String value = values.get(taken++);
        String digits = value.endsWith("%") ? value.substring(0, value.length() - 1) : value.equals("0") ? value : "";
        return whole(digits, 0, max, "a whole percentage up to " + max + "%, as the line has others");
    }

    /** A percentage, as a fraction. The sign is required, since 0.5 could as well mean a half. */
    double fraction(long maxPercent) throws VarveException {
        String value = values.get(taken++);
        if (PERCENT.matcher(value).matches()) {
            double percent = Double.parseDouble(value.replace("%", ""));
            if (percent <= maxPercent) {
                return percent / 100;
            }
        }
        throw isNot("a percentage such as 0.5%, up to " + maxPercent + "%");
    }

    String extension() throws VarveException {
        String value = values.get(taken++).replaceFirst("^\\.", "");
        if (!WORD.matcher(value).matches()) {
            throw isNot("an extension of up to 16 letters and digits");
        }
        return value;
    }

    <T extends Enum<T>> T oneOf(T[] choices) throws VarveException {
        String value = values.get(taken++);
        for (T choice : choices) {
            if (choice.name().equalsIgnoreCase(value)) {
                return choice;
            }
        }
        throw isNot("one of " + Stream.of(choices).map(Enum::name).collect(Collectors.joining(", ")));
    }

    VarveException problem(String what) {
        return new VarveException(Reason.INVALID, where + ": " + what);
    }

    private int whole(String digits, int min, int max, String expected) throws VarveException {
        long number = WHOLE.matcher(digits).matches() ? Long.parseLong(digits) : -1;
        if (number < min || number > max) {
            throw isNot(expected);
        }
        return (int) number;
    }

    private VarveException isNot(String expected) {
        return problem(columns.get(taken - 1) + ": " + quote(values.get(taken - 1)) + " is not " + expected);
    }
}
