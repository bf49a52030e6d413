package dev.varve.cli.capacity;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Migration;
import dev.varve.capacity.SketchFile;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

public final class PlanCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("SOURCE", "The sketch of the volume to move from.")
                .parameters("TARGET", "The sketches of the volumes to move to.")
                .repeatedOption("--move", "PATH", "A path of the group to move; with --free, one that may be moved.")
                .option("--free", "SIZE", "Choose moves that free this much, such as 500G.")
                .json()
                .notes(
                        "With --move alone it tells what the group would take in each target. With --free it chooses among the top folders, or the paths given, and fails if they cannot free enough. Nothing is moved.",
                        "What a target takes is an upper bound: it may also find blocks and deviations, which sketches do not see.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        List<VolumePath> paths = input.paths("--move");
        long goal = input.value("--free", Sizes::parse, 0L);
        if (goal == 0 && paths.isEmpty()) {
            throw new UsageException("name what to move with --move PATH, or an amount with --free SIZE");
        }
        SketchFile source = read(input.bytes("SOURCE"));
        List<byte[]> names = input.all("TARGET").stream().map(Arguments::bytes).toList();
        List<SketchFile> targets = new ArrayList<>();
        for (byte[] name : names) {
            targets.add(read(name));
        }
        Migration migration = new Migration(source, targets);
        PlanOutput output = new PlanOutput(console, migration, names, input.flag("--json"));
        if (goal == 0) {
            output.print(migration.quote(paths));
            return;
        }
        Migration.Schedule schedule = migration.free(goal, paths.isEmpty() ? migration.topPaths() : paths);
        output.print(schedule, goal);
        if (schedule.frees().bytes() < goal) {
            console.warnAfterResult(List.of("moving all these paths frees less than " + Words.size(goal)));
            console.fail(Exit.FAILED);
        }
    }

    private static SketchFile read(byte[] name) throws IOException {
        Path path = HostPaths.toPath(name);
        if (Files.isDirectory(path)) {
            throw new VarveException(
                    Reason.IS_A_FOLDER, Name.display(name) + " is a folder, not a sketch; `varve sketch` writes one");
        }
        try (InputStream in = Files.newInputStream(path)) {
            return SketchFile.read(in, Name.display(name));
        }
    }
}
