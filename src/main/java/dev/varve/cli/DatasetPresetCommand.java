package dev.varve.cli;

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
    public int run(Input input, Console console) throws IOException {
        console.print(input.values("NAME", Preset::named).get(0).text());
        return Exit.DONE;
    }
}
