package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.control.MoveRequest;
import java.io.IOException;

public final class MvCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        Operands.describe(syntax)
                .flag("--replace", "Replace a file or an empty folder that is there, unless it is locked.")
                .json()
                .notes(
                        "Each source moves in one step. A locked entry does not move, nor does a folder above it.",
                        "Example: varve mv /srv/vault /shop/incoming.sql /shop/2026-12-20.sql");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Operands operands = Operands.of(input);
        MoveRequest request = new MoveRequest(operands.sources(), operands.destination(), input.flag("--replace"));
        long moved = Reporter.ask(console, "mv", input.volume(), request);
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("moved", moved)
                    .number("failed", console.problems())
                    .end();
        }
    }
}
