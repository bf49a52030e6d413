package dev.varve.cli.files;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.capacity.Bounded;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.PruneRequest;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Span;
import dev.varve.transfer.generation.Generation;
import dev.varve.transfer.generation.KeepRules;
import java.io.IOException;

public final class PruneCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("FOLDER", "The folder whose entries are the generations.")
                .option("--keep-last", "N", "Keep the N newest.")
                .option("--keep-daily", "N", "Keep the newest of each day, for N days that have one.")
                .option("--keep-weekly", "N", "Likewise for weeks, from Monday to Sunday.")
                .option("--keep-monthly", "N", "Likewise for months.")
                .option("--keep-yearly", "N", "Likewise for years.")
                .option("--keep-within", "SPAN", "Keep those less than SPAN older than the newest, such as 30d.")
                .option("--by", "name|mtime", "Where a generation's time comes from (default: the date in its name).")
                .flag("-n --dry-run", "Only show what would go.")
                .json()
                .notes(
                        "What any rule keeps stays. Names that differ in more than the date are separate series, and"
                                + " the rules apply to each. Entries that are locked, or have no date or an ambiguous"
                                + " one, stay. `varve gc` frees the space.",
                        "Example: varve prune /srv/vault /shop --keep-daily 7 --keep-weekly 4 --keep-monthly 12");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        KeepRules rules = new KeepRules(
                count(input, "--keep-last"),
                count(input, "--keep-daily"),
                count(input, "--keep-weekly"),
                count(input, "--keep-monthly"),
                count(input, "--keep-yearly"),
                input.value("--keep-within", PruneCommand::span, Span.ZERO));
        if (rules.keepsNothing()) {
            throw new UsageException(
                    "that would keep nothing; give a --keep option above 0, such as --keep-daily 7, or use `varve rm`");
        }
        boolean dryRun = input.flag("--dry-run");
        PruneRequest request = new PruneRequest(
                input.path("FOLDER"), rules, input.value("--by", PruneCommand::isModified, false), dryRun);
        Printer printer = new Printer(console, input.flag("--json"));
        PruneRequest.Pruned pruned = printer.ask(input.volume(), request);
        if (input.flag("--json")) {
            write(pruned, printer.json().end().flag("dry_run", dryRun).number("failed", console.problems()));
        } else {
            console.println(closingLine(pruned, dryRun));
        }
    }

    private static void write(PruneRequest.Pruned pruned, Json json) throws IOException {
        json.number("kept", pruned.kept())
                .number("removed", pruned.removed())
                .flag("keeps_versions", pruned.keepsVersions());
        Bounded frees = pruned.frees();
        if (frees != null) {
            json.number("reclaimable_bytes", frees.bytes())
                    .number("reclaimable_low", frees.low())
                    .number("reclaimable_high", frees.high());
        }
        json.end();
    }

    private static String closingLine(PruneRequest.Pruned pruned, boolean dryRun) {
        String line = (dryRun ? "would keep " : "kept ")
                + pruned.kept()
                + (dryRun ? " and remove " : " and removed ")
                + pruned.removed();
        Bounded frees = pruned.frees();
        if (frees == null || pruned.removed() == 0) {
            return line;
        }
        return line + "; `varve gc` " + (dryRun ? "would then" : "will") + " free "
                + (frees.low() == frees.high() ? "" : "about ") + Words.size(Math.max(0, frees.bytes()))
                + (pruned.keepsVersions() ? " once the former versions have expired" : "");
    }

    private static int count(Input input, String option) {
        return input.value(
                option,
                text -> {
                    if (!text.matches("[0-9]{1,9}")) {
                        throw new VarveException(Reason.INVALID, Name.quote(text) + " is not a count, such as 7");
                    }
                    return Integer.parseInt(text);
                },
                0);
    }

    /** To borg and restic "6m" means months, and taking it for minutes would delete half a year. */
    private static Span span(String text) throws VarveException {
        Span span = Span.parse(text);
        if (span.unit() == 'm') {
            throw new VarveException(
                    Reason.INVALID,
                    Name.quote(text) + " is ambiguous here: write months as days, like 180d, and minutes as seconds");
        }
        return span;
    }

    private static boolean isModified(String text) throws VarveException {
        if (!text.equals("name") && !text.equals("mtime")) {
            throw new VarveException(Reason.INVALID, Name.quote(text) + " is neither name nor mtime");
        }
        return text.equals("mtime");
    }

    private static final class Printer extends ListReporter<Generation> {
        Printer(Console console, boolean asJson) {
            super(console, "prune", asJson, "entries");
        }

        @Override
        String line(Generation generation) {
            return generation.stays()
                    ? "keep    " + generation.path() + "  (" + String.join(", ", generation.reasons()) + ")"
                    : "remove  " + generation.path();
        }

        @Override
        void write(Generation generation, Json json) throws IOException {
            json.bytes("path", generation.path().bytes())
                    .text("time", generation.time())
                    .flag("keep", generation.stays())
                    .texts("reasons", generation.reasons());
        }
    }
}
