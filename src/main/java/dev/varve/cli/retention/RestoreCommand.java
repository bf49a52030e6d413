package dev.varve.cli.retention;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.RestoreRequest;
import dev.varve.namespace.Versions;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Dates;
import java.io.IOException;
import java.time.Instant;
import java.util.List;

public final class RestoreCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("PATH", "The file or folder, by the path that it had then.")
                .option("--at", "DATE", "The moment to go back to: " + Syntax.DATES)
                .option("--to", "PATH", "Put it there, and leave PATH as it is.")
                .json()
                .notes(
                        "No data is copied. A folder loses the entries that it did not have then. All that gives way"
                                + " becomes a former version, so restoring the moment before undoes it.",
                        "Entries that `varve retain` or `varve hold` has locked, and files that are open for writing,"
                                + " are named and stay as they are.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        if (!input.has("--at")) {
            throw new UsageException("give the moment to go back to, such as --at 2031-12-31T18:00:00Z");
        }
        VolumePath path = input.path("PATH");
        Instant time = input.value("--at", Dates::parse);
        RestoreRequest request = new RestoreRequest(path, time, input.has("--to") ? input.path("--to") : path);
        Versions.Restored result = Reporter.ask(console, "restore", input.volume(), request);
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("restored", result.restored())
                    .number("removed", result.removed())
                    .number("unchanged", result.unchanged())
                    .number("failed", console.problems())
                    .flag("complete", result.whole())
                    .text("undo_at", result.before())
                    .end();
        } else {
            console.println("restored " + Words.entries(result.restored()) + ", removed " + result.removed() + ", "
                    + result.unchanged() + " unchanged; the moment before is " + result.before());
        }
        if (!result.whole()) {
            console.warnAfterResult(
                    List.of(
                            "a part of the history of that time is gone, so entries may be missing, and newer ones were left in place"));
        }
    }
}
