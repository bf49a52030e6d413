package dev.varve.cli.command;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a command line says.
 *
 * @param values by the key of each option or parameter that was given; a flag's is {@code true} or {@code false}
 * @param options the keys of the options, in their order, and each as often as it was given
 */
record Line(Map<String, List<String>> values, List<String> options) {
    /**
     * Reads a line that is correct, and has only parameters and options that are spelled out, each as a word of its own.
     * Most lines are such, and setting {@link FullParser} up takes a fifth of a command's start. Null for any other.
     */
    static @Nullable Line ifPlain(List<Declared> declared, List<String> words) {
        Line line = new Line(new HashMap<>(), new ArrayList<>());
        List<Declared> parameters = new ArrayList<>(declared);
        parameters.removeIf(Declared::isOption);
        for (int at = 0; at < words.size(); at++) {
            String value = words.get(at);
            Declared next = parameters.isEmpty() ? null : parameters.get(0);
            if (looksLikeOption(value)) {
                next = find(declared, value);
                if (next == null || (!next.repeats() && line.values.containsKey(next.key()))) {
                    return null;
                }
                line.options.add(next.key());
                value = next.isFlag() ? "true" : ++at < words.size() ? words.get(at) : null;
            } else if (next != null && !next.repeats()) {
                parameters.remove(0);
            }
            if (next == null || value == null || looksLikeOption(value)) {
                return null;
            }
            line.values.computeIfAbsent(next.key(), key -> new ArrayList<>()).add(value);
        }
        parameters.removeIf(left -> !left.isRequired() || line.values.containsKey(left.key()));
        return parameters.isEmpty() ? line : null;
    }

    /** The option of this name or the parameter of this label, if there is one. */
    static @Nullable Declared find(List<Declared> declared, String name) {
        for (Declared one : declared) {
            if (one.names().contains(name)) {
                return one;
            }
        }
        return null;
    }

    private static boolean looksLikeOption(String word) {
        return word.length() > 1 && word.charAt(0) == '-';
    }
}
