package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.GcRequest;
import dev.varve.gc.ColdCollector;
import dev.varve.gc.GcReport;
import dev.varve.libc.Libc;
import dev.varve.namespace.rules.Span;
import java.io.IOException;
import java.util.List;

public final class GcCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .option(
                        "--recompress",
                        "zstd:LEVEL",
                        "Also rewrite the packs at this level, from 1 to 22, in larger frames. Data that has the level already is left alone.")
                .option("--older-than", "SPAN", "Recompress only packs that were written this long ago, such as 7d.")
                .flag("-n --dry-run", "Plan, and change nothing.")
                .json()
                .notes(
                        "The volume may be mounted and in use, and the command may be killed at any moment. If data that a file needs is damaged, it keeps whatever a repair could use, collects the rest and warns.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        int level = input.value("--recompress", ColdCollector::parseLevel, 0);
        Span age = input.value("--older-than", Span::parse, Span.ZERO);
        if (level == 0) {
            input.refuse(List.of("--older-than"), "needs --recompress");
        }
        boolean showPhases = console.isReal() && Libc.isatty(2);
        Reporter<String> reporter = new Reporter<>(console, "gc") {
            @Override
            public void item(String phase) {
                if (showPhases) {
                    notice(phase);
                }
            }
        };
        GcReport report = reporter.ask(input.volume(), new GcRequest(input.flag("--dry-run"), level, age.millis()));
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
                    .number("recompressed_bytes", report.recompressedBytes())
                    .number("recompression_saved_bytes", report.recompressionSavedBytes())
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
            if (level > 0) {
                console.println(recompression(report, level));
            }
        }
        console.warnAfterResult(report.notes());
    }

    private static String recompression(GcReport report, int level) {
        if (report.recompressedBytes() == 0 && report.notes().isEmpty()) {
            return "nothing is due for zstd:" + level;
        }
        return (report.dryRun() ? "would recompress " : "recompressed ") + Words.size(report.recompressedBytes())
                + " at zstd:" + level + (report.dryRun() ? ", saving about " : ", saving ")
                + Words.size(report.recompressionSavedBytes());
    }
}
