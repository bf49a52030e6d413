package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.dataset.Profiler;
import dev.varve.namespace.path.Name;
import java.io.IOException;

final class DatasetProfileCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.parameters("SNAPSHOT", DatasetFiles.SNAPSHOTS)
                .notes(
                        "A profile is text that you may read and edit. It holds no names and no content.",
                        "Example: varve dataset profile monday tuesday wednesday > shop.profile");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        if (input.all("SNAPSHOT").size() < Profiler.MIN_SNAPSHOTS) {
            throw new UsageException("a profile needs at least " + Profiler.MIN_SNAPSHOTS + " snapshots");
        }
        DatasetFiles files = new DatasetFiles(console);
        Profiler profiler = new Profiler();
        for (byte[] path : files.snapshots(input)) {
            profiler.add(files.snapshot(path), Name.display(path));
        }
        console.print(profiler.text());
    }
}
