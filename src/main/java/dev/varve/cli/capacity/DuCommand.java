package dev.varve.cli.capacity;

import dev.varve.capacity.Answer;
import dev.varve.capacity.Effort;
import dev.varve.capacity.Usage;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.UsageRequest;
import java.io.IOException;
import java.util.StringJoiner;

public final class DuCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        CapacityOptions.describe(
                        syntax.volume().parameters("PATH", "The files and folders of the group."), Effort.QUICK)
                .json()
                .notes(
                        "Attributed is a path's fair share of the space; reclaimable is what `varve rm` and `varve gc` would free. A group can free more than its paths do one by one.",
                        "A large volume answers from its sketch, with a range that is wrong once in 1,000 times. A small one is walked.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        UsageRequest request = new UsageRequest(input.paths("PATH"), CapacityOptions.effort(input, Effort.QUICK));
        Answer answer = Reporter.ask(console, "du", input.volume(), request);
        if (input.flag("--json")) {
            Figures.write(console.jsonObject(), answer).end();
            return;
        }
        boolean sure = answer.lines().stream().allMatch(line -> isSure(line.usage())) && isSure(answer.group());
        String heading = row("logical", "dedup saved", "compr. saved", "attributed", "reclaimable");
        console.println(heading + (sure ? "" : Words.padLeft("range", 25)) + "  path");
        for (Answer.Line line : answer.lines()) {
            console.println(row(line.usage(), sure) + "  " + line.path());
        }
        if (answer.lines().size() > 1) {
            console.println(row(answer.group(), sure) + "  (together)");
        }
        Usage former = answer.former();
        if (former != null) {
            console.println(row(former, sure) + "  (all former versions in the volume)");
            console.println("This volume keeps versions, so deleting frees space only when those expire.");
        }
        if (!answer.isExact()) {
            console.println("Estimated from samples: attributed "
                    + Figures.range(answer.group().attributed()) + ". --exact walks everything.");
        } else if (answer.group().strandedBytes() > 0) {
            console.println("Another " + Words.size(answer.group().strandedBytes())
                    + " would stay in packs with too little garbage to rewrite.");
        }
    }

    private static boolean isSure(Usage usage) {
        return usage.reclaimable().low() == usage.reclaimable().high();
    }

    private static String row(Usage usage, boolean sure) {
        return row(
                        Figures.size(usage.logicalBytes()),
                        Figures.size(usage.savedByDeduplication()),
                        Figures.size(usage.savedByCompression()),
                        Figures.size(usage.attributed().bytes()),
                        Figures.size(usage.reclaimable().bytes()))
                + (sure ? "" : Words.padLeft(Figures.range(usage.reclaimable()), 25));
    }

    private static String row(String... cells) {
        StringJoiner row = new StringJoiner(" ");
        for (String cell : cells) {
            row.add(Figures.column(cell));
        }
        return row.toString();
    }
}
