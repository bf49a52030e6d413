package dev.varve.cli.command;

import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.ParameterException;

/** A command's parameters and options. It uses picocli's model directly, since annotations slow every start. */
public final class Syntax {
    static {
        // All values are strings here, and picocli would load a class for each type that it can convert to.
        System.setProperty("picocli.converters.excludes", ".*");
        // It would also open every jar in search of Groovy.
        System.setProperty("picocli.disable.closures", "true");
    }

    /** How to write a moment of the history, for the help of an option. */
    public static final String DATES =
            "2031-12-31T18:00:00Z, 2031-12-31T18:00+01:00, or a day alone, 2031-12-31, for its end in UTC.";

    private final String name;
    private final CommandSpec spec = CommandSpec.create();
    private int position;
    private List<String> actions = List.of();

    public Syntax(String name, String summary) {
        this.name = name;
        spec.name("varve " + name).interpolateVariables(false);
        spec.usageMessage().description(summary).sortOptions(false).sortSynopsis(false);
        spec.parser().expandAtFiles(false);
    }

    /** Paragraphs for the end of the help. */
    public Syntax notes(String... paragraphs) {
        spec.usageMessage().footer("%n" + String.join("%n%n", paragraphs));
        return this;
    }

    /** The parameter that {@link Input#volume} reads. */
    public Syntax volume() {
        return parameter("VOLUME", "The volume's folder, or its mount point.");
    }

    public Syntax parameter(String label, String description) {
        return positional(label, Integer.toString(position++), "1", description);
    }

    public Syntax optionalParameter(String label, String description) {
        return positional(label, Integer.toString(position++), "0..1", description);
    }

    /** One or more, to the end of the line. */
    public Syntax parameters(String label, String description) {
        return positional(label, position + "..*", "1..*", description);
    }

    /** Any number, to the end of the line. */
    public Syntax optionalParameters(String label, String description) {
        return positional(label, position + "..*", "0..*", description);
    }

    /** A word and all that follows it, options included, for another command to parse. */
    public Syntax subcommand(String label, String description) {
        spec.parser().stopAtPositional(true);
        return parameters(label, description);
    }

    /** A parameter that is one of a few words. */
    public Syntax action(String label, String... words) {
        actions = List.of(words);
        String most = String.join(", ", actions.subList(0, words.length - 1));
        return parameter(label, most + " or " + words[words.length - 1] + ".");
    }

    /** {@code names} has spaces between alternatives, as in {@code "-r --recursive"}. */
    public Syntax flag(String names, String description) {
        spec.addOption(named(names, description).type(boolean.class).build());
        return this;
    }

    public Syntax json() {
        return flag("--json", "Print the result as JSON.");
    }

    public Syntax option(String names, String label, String description) {
        spec.addOption(
                named(names, description).paramLabel(label).type(String.class).build());
        return this;
    }

    public Syntax repeatedOption(String names, String label, String description) {
        spec.addOption(named(names, description)
                .paramLabel(label)
                .type(List.class)
                .auxiliaryTypes(String.class)
                .build());
        return this;
    }

    /** An option that the help leaves out, for Varve's own use. */
    public Syntax hiddenFlag(String names) {
        spec.addOption(named(names, "").type(boolean.class).hidden(true).build());
        return this;
    }

    public Input parse(List<String> arguments) {
        spec.addOption(named("-h --help", "Show this help.").usageHelp(true).build());
        try {
            new CommandLine(spec).parseArgs(arguments.toArray(new String[0]));
            return new Input(spec, arguments);
        } catch (ParameterException e) {
            String problem = String.valueOf(e.getMessage())
                    .replaceFirst("^Unmatched (arguments?) (at|from) index \\d+", "Unexpected $1");
            throw new UsageException(Character.toLowerCase(problem.charAt(0)) + problem.substring(1) + "; see `varve "
                    + name + " --help`");
        }
    }

    /** The help, once a line has been parsed. */
    String help() {
        return spec.commandLine().getUsageMessage(CommandLine.Help.Ansi.OFF);
    }

    /** The words that its {@link #action} takes. */
    public List<String> actions() {
        return actions;
    }

    /** All that was declared, for the manual. */
    public CommandSpec spec() {
        return spec;
    }

    private Syntax positional(String label, String index, String arity, String description) {
        PositionalParamSpec.Builder parameter = PositionalParamSpec.builder()
                .paramLabel(label)
                .index(index)
                .arity(arity)
                .required(arity.startsWith("1"))
                .description(description);
        spec.addPositional(parameter
                .type(arity.endsWith("*") ? List.class : String.class)
                .auxiliaryTypes(String.class)
                .build());
        return this;
    }

    private static OptionSpec.Builder named(String names, String description) {
        return OptionSpec.builder(names.split(" ", -1)).description(description);
    }
}
