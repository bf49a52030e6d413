package dev.varve.namespace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.regex.Pattern;

/** A shell pattern for one name: {@code *}, {@code ?}, {@code [a-z]}, {@code [!a-z]} and backslash escapes. */
public final class Glob {
    private final String text;
    private final Pattern pattern;

    Glob(String glob) throws VarveException {
        text = glob;
        String shown = "'" + Name.display(glob.getBytes(UTF_8)) + "'";
        if (glob.isBlank() || glob.chars().anyMatch(c -> c == '/' || c < ' ')) {
            throw new VarveException(
                    Reason.INVALID,
                    shown + " is not a glob for one name: it is empty, or contains / or a control character");
        }
        try {
            pattern = Pattern.compile(toRegex(glob), Pattern.DOTALL);
        } catch (IllegalArgumentException e) {
            throw new VarveException(Reason.INVALID, shown + " is not a glob: a [...] set is malformed", e);
        }
    }

    /** Returns the text if it is a valid glob. */
    public static String checked(String glob) throws VarveException {
        return new Glob(glob).text;
    }

    /** Bytes that are not UTF-8 match {@code *} and {@code ?} only. */
    boolean matches(Name name) {
        return pattern.matcher(new String(name.bytes(), UTF_8)).matches();
    }

    private static String toRegex(String glob) {
        StringBuilder regex = new StringBuilder();
        boolean inSet = false;
        boolean escaped = false;
        int previous = 0;
        for (int c : glob.codePoints().toArray()) {
            String literal = "\\x{" + Integer.toHexString(c) + "}";
            if (escaped || c == '\\') {
                regex.append(escaped ? literal : "");
                escaped = !escaped;
            } else if (inSet) {
                regex.append(
                        c == ']' ? "]" : c == '-' ? "-" : previous == '[' && (c == '!' || c == '^') ? "^" : literal);
                inSet = c != ']';
            } else {
                regex.append(c == '*' ? ".*" : c == '?' ? "." : c == '[' ? "[" : literal);
                inSet = c == '[';
            }
            previous = c;
        }
        return regex.toString();
    }
}
