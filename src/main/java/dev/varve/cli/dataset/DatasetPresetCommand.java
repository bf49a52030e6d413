package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.dataset.Preset;
import java.io.IOException;
import java.util.StringJoiner;

final class DatasetPresetCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        StringJoiner presets = new StringJoiner("%n");
        for (Preset preset : Preset.values()) {
            presets.add("  " + Words.padRight(preset.label(), 10) + preset.subject());
        }
        syntax.parameter("NAME", "One of these:")
                .notes(presets.toString(), "Wherever a profile is needed, preset:NAME will do.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        console.print(input.value("NAME", Preset::named).text());
    }
}
