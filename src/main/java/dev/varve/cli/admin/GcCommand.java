package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.GcRequest;
import dev.varve.gc.GcReport;
import dev.varve.libc.Libc;
import java.io.IOException;

public final class GcCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .flag("--dry-run", "Plan, and change nothing.")
                .json()
                .notes(
                        "The volume may be mounted and in use, and the command may be killed at any moment. If data that a file needs is damaged, it keeps whatever a repair could use, collects the rest and warns.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        boolean showPhases = console.isReal() && Libc.isatty(2);
        Reporter<String> reporter = new Reporter<>(console, "gc") {
            @Override
            public void item(String phase) {
                if (showPhases) {
                    console.warn(phase);
                }
            }
        };
        GcReport report = reporter.ask(input.volume(), new GcRequest(input.flag("--dry-run")));
        if (input.flag("--json")) {
            console.jsonObject()
                    .flag("dry_run", report.dryRun())
                    .number("freed_bytes", report.freedBytes())
                    .number("stored_bytes", report.storedBytes())
                    .number("expired_versions", report.expiredVersions())
                    .number("dead_segments", report.deadSegments())
                    .number("dissolved_bases", report.dissolvedBases())
                    .number("packs_deleted", report.packsDeleted())
                    .number("packs_rewritten", report.packsRewritten())
                    .number("rewritten_bytes", report.rewrittenBytes())
                    .texts("warnings", report.notes())
                    .end();
        } else {
            console.println((report.dryRun() ? "would free about " : "freed ") + Words.size(report.freedBytes())
                    + ", leaving " + Words.size(report.storedBytes()) + ": "
                    + (report.expiredVersions() == 0
                            ? ""
                            : Words.count(report.expiredVersions(), "expired version", "expired versions") + ", ")
                    + Words.count(report.deadSegments(), "dead segment", "dead segments") + ", "
                    + Words.count(report.packsDeleted(), "pack", "packs")
                    + (report.dryRun() ? " to delete, " : " deleted, ")
                    + report.packsRewritten() + (report.dryRun() ? " to rewrite" : " rewritten"));
        }
        console.warnAfterResult(report.notes());
    }
}
