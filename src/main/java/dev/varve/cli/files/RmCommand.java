package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.control.PurgeRequest;
import dev.varve.control.RemoveRequest;
import dev.varve.control.Request;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.List;

public final class RmCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameters("PATH", "What to delete.")
                .flag("-r -R --recursive", "Delete folders and all in them.")
                .flag(
                        "--versions",
                        "Purge the former versions instead, unless they are locked. What is there now stays.")
                .json()
                .notes("Locked entries are named and stay, with the folders above them. `varve gc` frees the space.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        List<VolumePath> paths = input.paths("PATH");
        boolean recursive = input.flag("--recursive");
        Request<Request.None, Long> request =
                input.flag("--versions") ? new PurgeRequest(paths, recursive) : new RemoveRequest(paths, recursive);
        long deleted = Reporter.ask(console, "rm", input.volume(), request);
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("deleted", deleted)
                    .number("failed", console.problems())
                    .end();
        }
    }
}
