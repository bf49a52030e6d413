package dev.varve.cli.capacity;

import dev.varve.capacity.Effort;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.OverviewRequest;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.report.ReportPage;
import java.io.IOException;
import java.time.Instant;

public final class ReportCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume().option("-o --output", "FILE", "The page to write or replace; - for standard output.");
        CapacityOptions.describe(syntax, Effort.THOROUGH)
                .json()
                .notes(
                        "The page shows the savings, who uses the space, and what deleting would free. It needs no network.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        OverviewRequest request = new OverviewRequest(CapacityOptions.effort(input, Effort.THOROUGH));
        OutputFile output = new OutputFile(input);
        OverviewRequest.Result result = Reporter.ask(console, "report", input.volume(), request);
        String folder = Name.display(HostPaths.toBytes(input.volume().toRealPath()));
        String title = folder.substring(folder.lastIndexOf('/') + 1);
        byte[] page = ReportPage.render(title, Instant.now(), result.stats(), result.answer());
        output.write(page, console);
        if (input.flag("--json")) {
            Figures.write(output.describe(page, console), result.answer()).end();
        } else if (!output.isStandardOutput()) {
            console.println("wrote " + output + ", " + Words.size(page.length));
        }
    }
}
