package dev.varve.namespace.path;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A pattern for a path, as rsync has them: {@code ?}, {@code *} and {@code [...]} stop at slashes, and {@code **} does
 * not. Matching takes time in proportion to the lengths of pattern and path, whatever the pattern is.
 */
final class Wildcard {
    private static final Map<String, String> CLASSES = Map.ofEntries(
            Map.entry("alnum", "09AZaz"),
            Map.entry("alpha", "AZaz"),
            Map.entry("blank", "  \t\t"),
            Map.entry("cntrl", "\0\37\177\177"),
            Map.entry("digit", "09"),
            Map.entry("graph", "!~"),
            Map.entry("lower", "az"),
            Map.entry("print", " ~"),
            Map.entry("punct", "!/:@[`{~"),
            Map.entry("space", "\t\r  "),
            Map.entry("upper", "AZ"),
            Map.entry("xdigit", "09AFaf"));

    private final List<Step> steps = new ArrayList<>();

    /** Takes one character, or with {@code repeats} any number. */
    private record Step(IntPredicate takes, boolean repeats) {}

    /** A backslash escapes only in a pattern that has a wildcard. */
    Wildcard(byte[] pattern) throws VarveException {
        int[] text = characters(pattern);
        boolean wild = Arrays.stream(text).anyMatch(c -> c == '*' || c == '?' || c == '[');
        int at = 0;
        while (at < text.length) {
            int c = text[at++];
            if (c == '*') {
                int start = at;
                while (at < text.length && text[at] == '*') {
                    at++;
                }
                steps.add(new Step(at > start ? any -> true : any -> any != '/', true));
            } else if (c == '?') {
                steps.add(new Step(any -> any != '/', false));
            } else if (c == '[') {
                at = addSet(text, at);
            } else {
                int literal = wild && c == '\\' && at < text.length ? text[at++] : c;
                steps.add(new Step(any -> any == literal, false));
            }
        }
    }

    /** The code points of UTF-8. Any other byte becomes a negative number. */
    static int[] characters(byte[] bytes) {
        int[] characters = new int[bytes.length];
        int count = 0;
        int at = 0;
        while (at < bytes.length) {
            int character = bytes[at];
            int size = 1;
            if (character < 0) {
                int expected = Math.min(Integer.numberOfLeadingZeros(~character << 24), bytes.length - at);
                String decoded = new String(bytes, at, expected, UTF_8);
                if (decoded.indexOf('\ufffd') < 0) {
                    character = decoded.codePointAt(0);
                    size = expected;
                }
            }
            characters[count++] = character;
            at += size;
        }
        return Arrays.copyOf(characters, count);
    }

    /**
     * Whether the pattern matches the end of a path: all of it if {@code whole}, and otherwise from any name on. It
     * works backwards, so that most patterns are refuted by the path's last character.
     */
    boolean matches(int[] path, int from, boolean whole) {
        // left[n] says that the steps from n on can take the characters that have been read.
        boolean[] left = new boolean[steps.size() + 1];
        left[steps.size()] = true;
        for (int at = path.length; ; at--) {
            for (int step = steps.size(); step > 0; step--) {
                left[step - 1] |= left[step] && steps.get(step - 1).repeats;
            }
            if (left[0] && (at == from || (!whole && path[at - 1] == '/'))) {
                return true;
            }
            if (at == from || !take(left, path[at - 1])) {
                return false;
            }
        }
    }

    private boolean take(boolean[] left, int character) {
        boolean any = false;
        for (int at = 0; at < steps.size(); at++) {
            Step step = steps.get(at);
            left[at] = left[step.repeats ? at : at + 1] && step.takes.test(character);
            any |= left[at];
        }
        left[steps.size()] = false;
        return any;
    }

    /** Reads a set from after its opening bracket, and returns where it ends. */
    private int addSet(int[] text, int start) throws VarveException {
        boolean negated = start < text.length && (text[start] == '!' || text[start] == '^');
        int first = negated ? start + 1 : start;
        List<Integer> bounds = new ArrayList<>();
        int at = first;
        while (at < text.length && (text[at] != ']' || at == first)) {
            String name = className(text, at);
            if (name != null) {
                String ranges = CLASSES.get(name);
                if (ranges == null) {
                    throw new VarveException(Reason.INVALID, "[:" + name + ":] is not a class of characters");
                }
                ranges.chars().forEach(bounds::add);
                at += name.length() + 4;
                continue;
            }
            at += text[at] == '\\' && at + 1 < text.length ? 1 : 0;
            bounds.add(text[at]);
            if (at + 2 < text.length && text[at + 1] == '-' && text[at + 2] != ']') {
                at += text[at + 2] == '\\' && at + 3 < text.length ? 3 : 2;
            }
            bounds.add(text[at++]);
        }
        if (at == text.length) {
            throw new VarveException(Reason.INVALID, "a [ is not closed; write \\[ for the character itself");
        }
        steps.add(new Step(c -> c != '/' && isWithin(bounds, c) != negated, false));
        return at + 1;
    }

    /** The name in a {@code [:name:]} at this place, or null. */
    private static @Nullable String className(int[] text, int at) {
        int end = at + 2;
        while (end < text.length && text[end] >= 'a' && text[end] <= 'z') {
            end++;
        }
        boolean found = end + 1 < text.length
                && text[at] == '['
                && text[at + 1] == ':'
                && text[end] == ':'
                && text[end + 1] == ']';
        return found ? new String(text, at + 2, end - at - 2) : null;
    }

    private static boolean isWithin(List<Integer> bounds, int character) {
        for (int at = 0; at < bounds.size(); at += 2) {
            if (character >= bounds.get(at) && character <= bounds.get(at + 1)) {
                return true;
            }
        }
        return false;
    }
}
