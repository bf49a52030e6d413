package dev.varve.cli.command;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** Has picocli read any line, explain a wrong one, and write the help. It gets a model, since annotations are slow. */
final class FullParser {
    static {
        // All values are strings here, and picocli would load a class for each type that it can convert to.
        System.setProperty("picocli.converters.excludes", ".*");
        // It would also open every jar in search of Groovy.
        System.setProperty("picocli.disable.closures", "true");
    }

    private final List<Declared> declared;
    private final CommandSpec spec = CommandSpec.create();
    private final CommandLine parser;

    FullParser(String name, String summary, List<String> notes, List<Declared> declared, boolean hasSubcommand) {
        this.declared = declared;
        spec.name("varve " + name).interpolateVariables(false);
        spec.usageMessage().description(summary).sortOptions(false).sortSynopsis(false);
        if (!notes.isEmpty()) {
            spec.usageMessage().footer("%n" + String.join("%n%n", notes));
        }
        spec.parser().expandAtFiles(false).stopAtPositional(hasSubcommand);
        for (Declared one : declared) {
            if (one.isOption()) {
                spec.addOption(option(one));
            } else {
                spec.addPositional(parameter(one, spec.positionalParameters().size()));
            }
        }
        parser = new CommandLine(spec);
    }

    CommandSpec spec() {
        return spec;
    }

    String help() {
        return parser.getUsageMessage(CommandLine.Help.Ansi.OFF);
    }

    Line parse(List<String> words) {
        ParseResult result;
        try {
            result = parser.parseArgs(words.toArray(new String[0]));
        } catch (ParameterException e) {
            String problem = String.valueOf(e.getMessage())
                    .replaceFirst("^Unmatched (arguments?) (at|from) index \\d+", "Unexpected $1");
            throw new UsageException(Character.toLowerCase(problem.charAt(0)) + problem.substring(1) + "; see `"
                    + spec.name() + " --help`");
        }
        Map<String, List<String>> values = new HashMap<>();
        int position = 0;
        for (Declared one : declared) {
            ArgSpec found = one.isOption()
                    ? spec.findOption(one.key())
                    : spec.positionalParameters().get(position++);
            if (!found.originalStringValues().isEmpty()) {
                values.put(
                        one.key(),
                        one.isFlag()
                                ? List.of(String.valueOf(Boolean.TRUE.equals(found.getValue())))
                                : found.originalStringValues());
            }
        }
        return new Line(
                values,
                result.matchedOptions().stream().map(OptionSpec::longestName).toList());
    }

    private static OptionSpec option(Declared one) {
        OptionSpec.Builder option = OptionSpec.builder(one.names().toArray(new String[0]))
                .description(one.description())
                .hidden(one.kind() == Declared.Kind.HIDDEN_FLAG)
                .usageHelp(one.kind() == Declared.Kind.HELP);
        return one.isFlag()
                ? option.type(boolean.class).build()
                : option.paramLabel(one.label())
                        .type(one.repeats() ? List.class : String.class)
                        .auxiliaryTypes(String.class)
                        .build();
    }

    private static PositionalParamSpec parameter(Declared one, int position) {
        String least = one.isRequired() ? "1" : "0";
        return PositionalParamSpec.builder()
                .paramLabel(one.label())
                .index(position + (one.repeats() ? "..*" : ""))
                .arity(least + (one.repeats() ? "..*" : one.isRequired() ? "" : "..1"))
                .required(one.isRequired())
                .description(one.description())
                .type(one.repeats() ? List.class : String.class)
                .auxiliaryTypes(String.class)
                .build();
    }
}
