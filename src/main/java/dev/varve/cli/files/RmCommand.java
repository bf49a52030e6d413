package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.PreviewRemoveRequest;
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
                .flag("-n --dry-run", "Only show what would be deleted.")
                .json()
                .notes("Locked entries are named and stay, with the folders above them. `varve gc` frees the space.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        input.refuseBoth("--dry-run", "--versions");
        if (input.flag("--dry-run")) {
            preview(input, console);
            return;
        }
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

    private static void preview(Input input, Console console) throws IOException {
        ListReporter<VolumePath> printer = new ListReporter<>(console, "rm", input.flag("--json"), "entries") {
            @Override
            String line(VolumePath path) {
                return "delete  " + path;
            }

            @Override
            void write(VolumePath path, Json json) throws IOException {
                json.bytes("path", path.bytes());
            }
        };
        long count =
                printer.ask(input.volume(), new PreviewRemoveRequest(input.paths("PATH"), input.flag("--recursive")));
        if (input.flag("--json")) {
            printer.json()
                    .end()
                    .flag("dry_run", true)
                    .number("deleted", count)
                    .number("failed", console.problems())
                    .end();
        } else {
            console.println("would delete " + Words.entries(count));
        }
    }
}
