package dev.varve.cli.files;

import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.control.Destination;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.List;

/** The paths of {@code mv} and {@code cp}: one or more sources, and then the target. */
record Operands(List<VolumePath> sources, Destination destination) {
    static Syntax describe(Syntax syntax) {
        return syntax.volume()
                .parameters("PATH", "The sources, and last the target: a new path, or a folder to put them into.");
    }

    static Operands of(Input input) throws IOException {
        List<VolumePath> paths = input.paths("PATH");
        int last = paths.size() - 1;
        if (last == 0) {
            throw new UsageException("two paths are needed: a source and a target");
        }
        return new Operands(
                paths.subList(0, last),
                new Destination(paths.get(last), input.all("PATH").get(last).endsWith("/")));
    }
}
