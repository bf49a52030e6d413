package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** Hands over to one of the generator's own commands. */
public final class DatasetCommand implements Command {
    private enum Action {
        SCAN("Record a folder as a tree of chunk identifiers."),
        PROFILE("Print the profile of three or more snapshots."),
        PRESET("Print a built-in profile."),
        POPULATE("Make a first tree from a profile."),
        MUTATE("Make a tree's next generation."),
        CREATE("Write a tree out, as a folder or a tar stream."),
        STATS("Count the files and chunks of a series."),
        COMPARE("Compare a real series with one generated from a profile.");

        private final String summary;

        Action(String summary) {
            this.summary = summary;
        }

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }

        Command create() {
            return switch (this) {
                case SCAN -> new DatasetScanCommand();
                case PROFILE -> new DatasetProfileCommand();
                case PRESET -> new DatasetPresetCommand();
                case POPULATE -> new DatasetPopulateCommand();
                case MUTATE -> new DatasetMutateCommand();
                case CREATE -> new DatasetCreateCommand();
                case STATS -> new DatasetStatsCommand();
                case COMPARE -> new DatasetCompareCommand();
            };
        }
    }

    @Override
    public void describe(Syntax syntax) {
        StringJoiner actions = new StringJoiner("%n");
        for (Action action : Action.values()) {
            actions.add("  " + Words.padRight(action.label(), 10) + action.summary);
        }
        syntax.subcommand("COMMAND", "One of these, and its arguments:")
                .notes(actions.toString(), "`varve dataset COMMAND --help` describes a command.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        List<String> words = input.all("COMMAND");
        for (Action action : Action.values()) {
            if (action.label().equals(words.get(0))) {
                Syntax syntax = new Syntax("dataset " + action.label(), action.summary);
                action.create().execute(syntax, words.subList(1, words.size()), console);
                return;
            }
        }
        throw new UsageException("unknown command '" + words.get(0) + "'; `varve dataset --help` lists the commands");
    }
}
