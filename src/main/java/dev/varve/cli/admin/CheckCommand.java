package dev.varve.cli.admin;

import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.ChecksumCheck;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.CheckRequest;
import dev.varve.control.RepairRequest;
import dev.varve.namespace.path.VolumePath;
import dev.varve.namespace.rules.Span;
import dev.varve.replica.Restorer;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

public final class CheckCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .optionalParameters("PATH", "Verify only these files and folders of the volume.")
                .option(
                        "--for",
                        "SPAN",
                        "Verify the packs that were verified longest ago, and stop after this long, such as 30m or 2h. The next run goes on from there.")
                .flag(
                        "--repair",
                        "Mend packs from parity and write the parity that is missing; withdraw other damaged data, so that storing a good copy heals it; and mend the journal.")
                .flag(
                        "--checksums",
                        "Verify only the checksums of the volume's own files, and with --repair only mend from parity. This needs no key. The volume must not be in use.")
                .flag("--accept-loss", "With --repair: give up journal records that are lost from both copies.")
                .option(
                        "--from",
                        "TARGET",
                        "With --repair: heal from a replica, or a replica from its volume. " + TargetOptions.FORMS);
        TargetOptions.describe(syntax)
                .json()
                .notes(
                        "Without PATH or --for, it reads everything and verifies every fingerprint, the journal and the index. Without --repair it changes nothing but its note of when each pack was verified. The exit code is 3 if it finds damage, whether or not it repairs it.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Checker.Mode mode = mode(input.flag("--repair"), input.flag("--accept-loss"));
        Scope scope = scope(input);
        boolean checksums = input.flag("--checksums");
        if (checksums) {
            input.refuse(List.of("PATH", "--for", "--from", "--accept-loss"), "does not go with --checksums");
        }
        if (!input.has("--from")) {
            input.refuse(TargetOptions.FOR_SSH, "needs --from");
            input.refuse(TargetOptions.FOR_S3, "needs --from");
        }
        Printer printer = new Printer(console, input.flag("--json"));
        Restorer.Report restored = input.has("--from") ? restore(input, scope, mode, printer) : null;
        CheckReport report = restored != null
                ? restored.found()
                : checksums
                        ? ChecksumCheck.run(input.volume(), mode != Checker.Mode.REPORT, printer::item)
                        : printer.ask(input.volume(), new CheckRequest(scope, mode));
        if (input.flag("--json")) {
            Json json = printer.json()
                    .end()
                    .flag("clean", report.isClean())
                    .number("files", report.files())
                    .number("damaged_files", report.damagedFiles())
                    .number("segments", report.segments())
                    .number("verified_bytes", report.bytes())
                    .number("packs", report.packs())
                    .number("packs_left", report.packsLeft());
            if (restored != null) {
                json.number("restored_files", restored.restoredFiles())
                        .number("healed_segments", restored.healedSegments())
                        .number("damaged_files_left", restored.damagedFilesLeft());
            }
            json.texts("advice", report.advice()).end();
        } else {
            String verdict = report.isClean()
                    ? "no damage"
                    : Words.count(report.findings(), "finding", "findings") + ", "
                            + Words.count(report.damagedFiles(), "damaged file", "damaged files");
            String checked = scope instanceof Scope.OldestPacks
                    ? report.packs() + " of " + Words.count(report.packs() + report.packsLeft(), "pack", "packs")
                    : Words.count(report.files(), "file", "files");
            console.println(
                    checksums
                            ? "checked the checksums of " + Words.size(report.bytes()) + " of packs and journal: "
                                    + (report.isClean()
                                            ? verdict
                                            : Words.count(report.findings(), "finding", "findings"))
                            : "checked " + checked + " and " + Words.size(report.bytes()) + " of distinct content: "
                                    + verdict);
            console.warnAfterResult(report.advice());
        }
        if (!report.isClean()) {
            console.fail(Exit.DAMAGE);
        }
    }

    private static Restorer.Report restore(Input input, Scope scope, Checker.Mode mode, Printer printer)
            throws IOException {
        if (mode == Checker.Mode.REPORT) {
            throw new UsageException("--from needs --repair");
        }
        input.refuse(List.of("--for"), "and --from exclude each other");
        TargetAddress address = TargetOptions.read(input, "--from");
        TargetOptions.checkApart(address, input.volume());
        try (Target from = address.open()) {
            return printer.ask(input.volume(), new RepairRequest(scope, mode, address.name()), from);
        }
    }

    private static Scope scope(Input input) throws IOException {
        input.refuseBoth("--accept-loss", "--for");
        input.refuseBoth("--accept-loss", "PATH");
        if (input.has("PATH")) {
            input.refuse(List.of("--for"), "and PATH exclude each other");
            return new Scope.Paths(input.paths("PATH"));
        }
        return input.has("--for")
                ? new Scope.OldestPacks(input.value("--for", Span::parse).millis())
                : new Scope.Everything();
    }

    private static Checker.Mode mode(boolean repair, boolean acceptLoss) {
        if (acceptLoss && !repair) {
            throw new UsageException("--accept-loss needs --repair");
        }
        return acceptLoss ? Checker.Mode.ACCEPT_LOSS : repair ? Checker.Mode.REPAIR : Checker.Mode.REPORT;
    }

    private static final class Printer extends Reporter<Finding> {
        private final Console console;
        private final boolean asJson;
        private @Nullable Json json;

        Printer(Console console, boolean asJson) {
            super(console, "check");
            this.console = console;
            this.asJson = asJson;
        }

        /** The output, inside its array of findings. It is begun late, so that a failure to open prints none. */
        Json json() throws IOException {
            if (json == null) {
                json = console.jsonObject().array("findings");
            }
            return json;
        }

        @Override
        public void item(Finding finding) throws IOException {
            VolumePath path = finding.path();
            if (asJson) {
                Json object = json().object().text("kind", finding.kind().label());
                (path == null ? object : object.bytes("path", path.bytes()))
                        .text("message", finding.message())
                        .end();
            } else {
                console.println((path == null ? finding.kind().label() : path.toString()) + ": " + finding.message());
            }
        }
    }
}
