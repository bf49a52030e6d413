package dev.varve.cli.retention;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.RetainRequest;
import dev.varve.namespace.Retention;
import dev.varve.namespace.rules.Dates;
import dev.varve.namespace.rules.Span;
import java.io.IOException;

public final class RetainCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("PATH", "An entry; for a folder, all that is in it now as well.")
                .option("--for", "SPAN", "From now: 30s, 5m, 12h, 30d or 7y.")
                .option(
                        "--until",
                        "DATE",
                        "2031-12-31T18:00:00Z, 2031-12-31T18:00+01:00, or a day alone, 2031-12-31, for its end in UTC.")
                .json()
                .notes(
                        "Give one of --for and --until. Until then, nobody can delete, rename or change the entries"
                                + " through Varve. A retention can be lengthened, but never shortened.",
                        "Former versions at and beneath PATH are kept until then too.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        if (input.has("--for") == input.has("--until")) {
            throw new UsageException("give either --for, such as --for 30d, or --until, such as --until 2031-12-31");
        }
        RetainRequest request = new RetainRequest(
                input.path("PATH"),
                input.has("--until") ? input.value("--until", Dates::parse) : null,
                input.value("--for", Span::parse, Span.ZERO));
        RetainRequest.Retained retained = Reporter.ask(console, "retain", input.volume(), request);
        Retention.Result entries = retained.entries();
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("changed", entries.changed())
                    .number("unchanged", entries.unchanged())
                    .text("retain_until", retained.until())
                    .end();
        } else {
            console.println("retained " + Words.entries(entries.changed()) + " until " + retained.until()
                    + (entries.unchanged() > 0 ? "; " + entries.unchanged() + " had as long or longer" : ""));
        }
    }
}
