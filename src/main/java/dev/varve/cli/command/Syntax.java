package dev.varve.cli.command;

import dev.varve.cli.command.Declared.Kind;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;

/** A command's parameters and options. Their descriptions are printed as they are, percent signs included. */
public final class Syntax {
    /** How to write a moment of the history, for the help of an option. */
    public static final String DATES =
            "2031-12-31T18:00:00Z, 2031-12-31T18:00+01:00, or a day alone, 2031-12-31, for its end in UTC.";

    private final String name;
    private final String summary;
    private final List<Declared> declared = new ArrayList<>();
    private List<String> notes = List.of();
    private List<String> actions = List.of();
    private boolean hasSubcommand;

    public Syntax(String name, String summary) {
        this.name = name;
        this.summary = summary;
    }

    /** Paragraphs for the end of the help. They are format strings: {@code %n} ends a line, and {@code %%} is a percent sign. */
    public Syntax notes(String... paragraphs) {
        notes = List.of(paragraphs);
        return this;
    }

    /** The parameter that {@link Input#volume} reads. */
    public Syntax volume() {
        return parameter("VOLUME", "The volume's folder, or its mount point.");
    }

    public Syntax parameter(String label, String description) {
        return add(Kind.PARAMETER, label, label, description);
    }

    public Syntax optionalParameter(String label, String description) {
        return add(Kind.OPTIONAL_PARAMETER, label, label, description);
    }

    /** One or more, to the end of the line. */
    public Syntax parameters(String label, String description) {
        return add(Kind.PARAMETERS, label, label, description);
    }

    /** Any number, to the end of the line. */
    public Syntax optionalParameters(String label, String description) {
        return add(Kind.OPTIONAL_PARAMETERS, label, label, description);
    }

    /** A word and all that follows it, options included, for another command to parse. */
    public Syntax subcommand(String label, String description) {
        hasSubcommand = true;
        return parameters(label, description);
    }

    /** A parameter that is one of a few words. */
    public Syntax action(String label, String... words) {
        actions = List.of(words);
        String most = String.join(", ", actions.subList(0, words.length - 1));
        return parameter(label, most + " or " + words[words.length - 1] + ".");
    }

    /** {@code names} has spaces between alternatives, the longest last, as in {@code "-r --recursive"}. */
    public Syntax flag(String names, String description) {
        return add(Kind.FLAG, names, "", description);
    }

    public Syntax json() {
        return flag("--json", "Print the result as JSON.");
    }

    public Syntax option(String names, String label, String description) {
        return add(Kind.OPTION, names, label, description);
    }

    public Syntax repeatedOption(String names, String label, String description) {
        return add(Kind.REPEATED_OPTION, names, label, description);
    }

    /** An option that the help leaves out, for Varve's own use. */
    public Syntax hiddenFlag(String names) {
        return add(Kind.HIDDEN_FLAG, names, "", "");
    }

    public Input parse(List<String> arguments) {
        Line plain = hasSubcommand ? null : Line.ifPlain(withHelp(), arguments);
        return new Input(withHelp(), plain != null ? plain : fullParser().parse(arguments), arguments);
    }

    String help() {
        return fullParser().help();
    }

    /** The words that its {@link #action} takes. */
    public List<String> actions() {
        return actions;
    }

    /** All that was declared, for the manual. */
    public CommandSpec spec() {
        return fullParser().spec();
    }

    List<Declared> withHelp() {
        List<Declared> all = new ArrayList<>(declared);
        all.add(new Declared(Kind.HELP, List.of("-h", "--help"), "", "Show this help."));
        return all;
    }

    FullParser fullParser() {
        return new FullParser(name, summary, notes, withHelp(), hasSubcommand);
    }

    private Syntax add(Kind kind, String names, String label, String description) {
        List<String> all = names.startsWith("-") ? List.of(names.split(" ", -1)) : List.of(names);
        declared.add(new Declared(kind, all, label, description));
        return this;
    }
}
