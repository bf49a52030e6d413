package dev.varve.cli.retention;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.HoldRequest;
import dev.varve.namespace.Retention;
import java.io.IOException;

public final class HoldCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("PATH", "An entry; for a folder, all that is in it now as well.")
                .flag("--release", "Release the hold. Any retention stays.")
                .json()
                .notes(
                        "A hold locks entries, whatever their retention, until it is released. It covers the former versions at and beneath PATH too.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        HoldRequest request = new HoldRequest(input.path("PATH"), !input.flag("--release"));
        Retention.Result entries = Reporter.ask(console, "hold", input.volume(), request);
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("changed", entries.changed())
                    .number("unchanged", entries.unchanged())
                    .end();
        } else {
            String rest = "; " + entries.unchanged() + (request.hold() ? " had one already" : " had none");
            console.println((request.hold() ? "put a hold on " : "released the hold on ")
                    + Words.entries(entries.changed())
                    + (entries.unchanged() > 0 ? rest : ""));
        }
    }
}
