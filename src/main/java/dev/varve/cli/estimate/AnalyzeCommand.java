package dev.varve.cli.estimate;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.ExcludeOptions;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.estimate.Analysis;
import dev.varve.estimate.Analysis.Level;
import dev.varve.estimate.Analysis.Outcome;
import dev.varve.estimate.Analyzer;
import dev.varve.estimate.Scratch;
import java.io.IOException;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToLongFunction;

public final class AnalyzeCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        ExcludeOptions.describe(syntax.parameters("SOURCE", "Files, folders or block devices."))
                .option(
                        "--temp",
                        "FOLDER",
                        "Where to sort; it takes about 2% of the data (default: $TMPDIR or /var/tmp).")
                .json()
                .notes("The figures are exact, and leave out compression and deviations. What cannot be read is named"
                        + " and left out, and the exit code is 1.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Scratch scratch = input.value("--temp", text -> Scratch.in(SourceReporter.hostPath(text)), Scratch.standard());
        SourceReporter reporter = new SourceReporter(console);
        Analysis analysis;
        try (reporter) {
            analysis = Analyzer.analyze(reporter.sources(input, scratch));
        }
        if (input.flag("--json")) {
            writeJson(analysis, console);
        } else {
            console.print(table(analysis));
        }
    }

    private static void writeJson(Analysis analysis, Console console) throws IOException {
        Json json = console.jsonObject()
                .number("files", analysis.files())
                .number("logical_bytes", analysis.logicalBytes())
                .number("failed", console.problems())
                .object("methods");
        for (Outcome outcome : analysis.outcomes()) {
            json.object(outcome.scheme().name().toLowerCase(Locale.ROOT))
                    .number("unique_bytes", analysis.logicalBytes() - outcome.savedBytes())
                    .number("saved_bytes", outcome.savedBytes())
                    .number("zero_bytes", outcome.zeroBytes())
                    .number("index_bytes", outcome.indexBytes());
            writeLevel(json.object("object"), outcome.objects(), outcome.objectIndexBytes());
            writeLevel(json.object("segment"), outcome.segments(), outcome.segmentIndexBytes());
            writeLevel(json.object("block"), outcome.blocks(), outcome.blockIndexBytes());
            json.end();
        }
        json.end().end();
    }

    private static void writeLevel(Json json, Level level, long indexBytes) throws IOException {
        json.number("saved_bytes", level.savedBytes())
                .number("entries", level.entries())
                .number("index_bytes", indexBytes)
                .number("sorted", level.sorted())
                .number("pruned", level.pruned())
                .end();
    }

    private static String table(Analysis analysis) {
        long logical = analysis.logicalBytes();
        return Words.count(analysis.files(), "file", "files") + ", " + Words.size(logical) + "\n\n"
                + row(analysis, "", outcome -> switch (outcome.scheme()) {
                    case WHOLE_FILE -> "whole files";
                    case FIXED -> "fixed 4 KiB";
                    case VARIABLE -> "variable";
                    case ALIGNED -> "aligned 64";
                })
                + row(analysis, "left to store", outcome -> Words.size(logical - outcome.savedBytes()))
                + row(analysis, "saved", outcome -> Words.size(outcome.savedBytes()))
                + row(analysis, "  of logical size", outcome -> Words.percent(outcome.savedBytes(), logical))
                + "share of the savings\n"
                + shares(analysis, "  objects", outcome -> outcome.objects().savedBytes())
                + shares(analysis, "  segments", outcome -> outcome.segments().savedBytes())
                + shares(analysis, "  blocks", outcome -> outcome.blocks().savedBytes())
                + shares(analysis, "  zeros", Outcome::zeroBytes)
                + "index entries\n"
                + row(analysis, "  objects", outcome -> outcome.objects().entries())
                + row(analysis, "  segments", outcome -> outcome.segments().entries())
                + row(analysis, "  blocks", outcome -> outcome.blocks().entries())
                + row(analysis, "index size", outcome -> Words.size(outcome.indexBytes()))
                + row(
                        analysis,
                        "blocks pruned",
                        outcome -> Words.percent(
                                outcome.blocks().pruned(),
                                outcome.blocks().pruned() + outcome.blocks().sorted()));
    }

    private static String shares(Analysis analysis, String label, ToLongFunction<Outcome> saved) {
        return row(analysis, label, outcome -> Words.percent(saved.applyAsLong(outcome), outcome.savedBytes()));
    }

    private static String row(Analysis analysis, String label, Function<Outcome, Object> cell) {
        StringBuilder line = new StringBuilder(Words.padRight(label, 18));
        for (Outcome outcome : analysis.outcomes()) {
            line.append(Words.padLeft(cell.apply(outcome), 14));
        }
        return line.append('\n').toString();
    }
}
