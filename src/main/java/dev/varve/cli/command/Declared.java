package dev.varve.cli.command;

import java.util.List;

/**
 * One option or parameter of a command.
 *
 * @param names an option's names, the longest last; or a parameter's label
 * @param label what stands for the value in the help
 */
record Declared(Kind kind, List<String> names, String label, String description) {
    enum Kind {
        PARAMETER,
        OPTIONAL_PARAMETER,
        PARAMETERS,
        OPTIONAL_PARAMETERS,
        FLAG,
        HIDDEN_FLAG,
        HELP,
        OPTION,
        REPEATED_OPTION
    }

    String key() {
        return names.get(names.size() - 1);
    }

    boolean isOption() {
        return kind.compareTo(Kind.FLAG) >= 0;
    }

    boolean isFlag() {
        return kind == Kind.FLAG || kind == Kind.HIDDEN_FLAG || kind == Kind.HELP;
    }

    boolean isRequired() {
        return kind == Kind.PARAMETER || kind == Kind.PARAMETERS;
    }

    boolean repeats() {
        return kind == Kind.PARAMETERS || kind == Kind.OPTIONAL_PARAMETERS || kind == Kind.REPEATED_OPTION;
    }
}
