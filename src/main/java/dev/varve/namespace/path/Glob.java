package dev.varve.namespace.path;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A shell pattern for one name: {@code *}, {@code ?}, {@code [a-z]}, {@code [!a-z]} and backslash escapes. */
public final class Glob {
    private static final int MAX_LENGTH = 255;

    /** Outside a set, these may as well be meant to separate, quote or end globs. */
    private static final String AMBIGUOUS = ",;\"'";

    private final String text;

    /** Made when it is first needed, since every command reads the volume's globs and few names get this far. */
    private volatile @Nullable Pattern pattern;

    public Glob(String glob) throws VarveException {
        text = glob;
        if (glob.length() > MAX_LENGTH) {
            throw new VarveException(
                    Reason.INVALID,
                    "a glob of " + glob.length() + " characters is too long; the limit is " + MAX_LENGTH);
        }
        String shown = Name.quote(glob);
        if (glob.isBlank() || !fitsOneName(glob)) {
            throw new VarveException(
                    Reason.INVALID,
                    shown + " is not a glob for one name: it is empty, or contains / or a control character");
        }
        try {
            if (glob.contains("[")) {
                pattern();
            }
        } catch (IllegalArgumentException e) {
            throw new VarveException(Reason.INVALID, shown + " is not a glob: a [...] set is malformed", e);
        }
    }

    /** Returns the text if it is a valid glob. */
    public static String checked(String glob) throws VarveException {
        return new Glob(glob).text;
    }

    /** A valid glob, spelt with its spaces, commas and quotes in sets, so that it reads one way in a list. */
    public static String unambiguous(String glob) throws VarveException {
        StringBuilder plain = new StringBuilder();
        boolean inSet = false;
        boolean escaped = false;
        for (char c : checked(glob).toCharArray()) {
            if (!inSet && (Character.isWhitespace(c) || AMBIGUOUS.indexOf(c) >= 0)) {
                plain.setLength(plain.length() - (escaped ? 1 : 0));
                plain.append('[').append(c).append(']');
            } else {
                plain.append(c);
                inSet = escaped ? inSet : inSet ? c != ']' : c == '[';
            }
            escaped = !escaped && c == '\\';
        }
        return plain.toString();
    }

    /** Bytes that are not UTF-8 match {@code *} and {@code ?} only. */
    public boolean matches(Name name) {
        byte[] bytes = name.bytes();
        // Each new file's name meets every excluded glob, and most differ from it at one end.
        if (bytes.length > 0
                && (rulesOut(text.charAt(0), bytes[0])
                        || rulesOut(text.charAt(text.length() - 1), bytes[bytes.length - 1]))) {
            return false;
        }
        return pattern().matcher(new String(bytes, UTF_8)).matches();
    }

    private Pattern pattern() {
        Pattern compiled = pattern;
        if (compiled == null) {
            compiled = Pattern.compile(toRegex(text), Pattern.DOTALL);
            pattern = compiled;
        }
        return compiled;
    }

    private static boolean fitsOneName(String glob) {
        for (int at = 0; at < glob.length(); at++) {
            if (glob.charAt(at) == '/' || glob.charAt(at) < ' ') {
                return false;
            }
        }
        return true;
    }

    /** Whether a character at one end of a glob is plain ASCII, and not the name's byte at that end. */
    private static boolean rulesOut(char end, byte found) {
        return end != found && end < 128 && "*?[]\\".indexOf(end) < 0;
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
