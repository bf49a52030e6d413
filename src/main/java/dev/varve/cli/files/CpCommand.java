package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.control.CopyRequest;
import java.io.IOException;

public final class CpCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        Operands.describe(syntax)
                .flag("-r -R --recursive", "Copy folders and all in them.")
                .flag("--replace", "Replace entries that differ, unless they are locked or folders.")
                .json()
                .notes(
                        "A copy shares the stored content, so no data is read or written. Modes, owners, times,"
                                + " extended attributes and hard links are kept; retention and holds are not copied.",
                        "Example: varve cp -r /srv/vault /home/2026-12-20 /keep/before-upgrade");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Operands operands = Operands.of(input);
        CopyRequest request = new CopyRequest(
                operands.sources(), operands.destination(), input.flag("--recursive"), input.flag("--replace"));
        CopyRequest.Copied copied = Reporter.ask(console, "cp", input.volume(), request);
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("files", copied.files())
                    .number("folders", copied.folders())
                    .number("others", copied.others())
                    .number("unchanged", copied.unchanged())
                    .number("failed", console.problems())
                    .number("logical_bytes", copied.logicalBytes())
                    .end();
        }
    }
}
