package dev.varve.cli.estimate;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.ExcludeOptions;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.estimate.Accuracy;
import dev.varve.estimate.Estimate;
import dev.varve.estimate.Estimator;
import dev.varve.estimate.Method;
import dev.varve.estimate.Scratch;
import dev.varve.estimate.Settings;
import dev.varve.estimate.Shard;
import dev.varve.estimate.Sources;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

public final class EstimateCommand implements Command {
    private static final String DEVIATIONS =
            "Savings from deviations come on top: this is what a volume made with --no-deviations takes.";

    @Override
    public void describe(Syntax syntax) {
        syntax.parameters("SOURCE", "Files, folders or block devices; for the merge phase, every shard's counts.");
        ExcludeOptions.describe(syntax);
        EstimateOptions.describe(syntax)
                .option("--phase", "PHASE", "Run only one phase: sample, scan or merge.")
                .option("--sample", "FILE", "For scan and merge, the sample phase's output.")
                .option("--shard", "K/N", "For scan, which of N shares of the sources to read (default: 1/1).")
                .option("-o --output", "FILE", "For sample and scan, where to write.")
                .json()
                .notes(
                        DEVIATIONS + " What cannot be read is named and left out, and the exit code is 1.",
                        "To spread the scan over machines:%n"
                                + "  varve estimate --phase sample -o base /data%n"
                                + "  varve estimate --phase scan --sample base --shard 1/2 -o counts1 /data%n"
                                + "  varve estimate --phase scan --sample base --shard 2/2 -o counts2 /data%n"
                                + "  varve estimate --phase merge --sample base counts1 counts2");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        try (SourceReporter reporter = new SourceReporter(console)) {
            String phase = input.text("--phase");
            if (phase == null) {
                input.refuse(List.of("--sample", "--shard", "--output"), "has no use without --phase");
                Settings settings = EstimateOptions.settings(input);
                Sources sources = reporter.sources(input, Scratch.standard());
                show(Estimator.estimate(sources, settings), input, console, reporter);
            } else {
                switch (phase) {
                    case "sample" -> sample(input, console, reporter);
                    case "scan" -> scan(input, console, reporter);
                    case "merge" -> merge(input, console, reporter);
                    default -> throw new UsageException("--phase: '" + phase + "' is not sample, scan or merge");
                }
            }
        }
    }

    private static void sample(Input input, Console console, SourceReporter reporter) throws IOException {
        input.refuse(List.of("--sample", "--shard"), "has no use in the sample phase");
        Settings settings = EstimateOptions.settings(input);
        int distinct = Estimator.sample(reporter.sources(input, Scratch.standard()), settings, file(input, "--output"));
        reporter.close();
        long size = settings.accuracy().sampleSize();
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("sample_size", size)
                    .number("distinct", distinct)
                    .number("failed", console.problems())
                    .end();
        } else {
            console.println("drew a sample of " + size + ", with " + distinct + " different "
                    + (settings.method() == Method.FILES ? "files" : "blocks"));
        }
    }

    private static void scan(Input input, Console console, SourceReporter reporter) throws IOException {
        input.refuse(EstimateOptions.NAMES, "has no use once the sample is drawn");
        Shard shard = input.value("--shard", Shard::parse, Shard.ALL);
        Sources sources = reporter.sources(input, Scratch.standard());
        long bytes = Estimator.scan(sources, file(input, "--sample"), shard, file(input, "--output"));
        reporter.close();
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("shard", shard.number())
                    .number("shards", shard.of())
                    .number("logical_bytes", bytes)
                    .number("failed", console.problems())
                    .end();
        } else {
            console.println("scanned shard " + shard + ": " + Words.size(bytes));
        }
    }

    private static void merge(Input input, Console console, SourceReporter reporter) throws IOException {
        input.refuse(EstimateOptions.NAMES, "has no use once the sample is drawn");
        input.refuse(List.of("--shard", "--output"), "has no use in the merge phase");
        input.refuse(ExcludeOptions.NAMES, "has no use in the merge phase");
        List<Path> counts = input.values("SOURCE", SourceReporter::hostPath);
        show(Estimator.merge(file(input, "--sample"), counts), input, console, reporter);
    }

    private static Path file(Input input, String option) {
        if (!input.has(option)) {
            throw new UsageException("the " + input.text("--phase") + " phase needs " + option + " FILE");
        }
        return input.value(option, SourceReporter::hostPath);
    }

    private static void show(Estimate estimate, Input input, Console console, SourceReporter reporter)
            throws IOException {
        reporter.close();
        if (input.flag("--json")) {
            console.jsonObject()
                    .text("method", estimate.settings().method().label())
                    .number("files", estimate.files())
                    .number("logical_bytes", estimate.logicalBytes())
                    .number("stored_bytes", estimate.storedBytes())
                    .number("stored_low", estimate.storedLow())
                    .number("stored_high", estimate.storedHigh())
                    .number("metadata_bytes", estimate.metadataBytes())
                    .flag("widened", estimate.widened())
                    .flag("includes_deviations", false)
                    .number("sample_size", estimate.settings().accuracy().sampleSize())
                    .number("sample_read_bytes", estimate.sampleBytesRead())
                    .number("scan_read_bytes", estimate.scanBytesRead())
                    .number("contexts", estimate.contexts())
                    .number("failed", console.problems())
                    .texts("warnings", estimate.warnings())
                    .end();
        } else {
            print(estimate, console);
        }
        console.warnAfterResult(estimate.warnings());
    }

    private static void print(Estimate estimate, Console console) throws IOException {
        Accuracy accuracy = estimate.settings().accuracy();
        boolean varve = estimate.settings().method() == Method.VARVE;
        long logical = estimate.logicalBytes();
        long stored = estimate.storedBytes();
        String confidence = "with " + EstimateOptions.plain(accuracy.confidence(), 2) + "% confidence";
        row(console, "files", estimate.files(), "");
        row(console, "logical size", Words.size(logical), "");
        row(
                console,
                "stored size",
                Words.size(stored),
                stored < logical ? Words.percent(stored, logical) + " of the logical size" : "");
        row(console, "  at least", Words.size(estimate.storedLow()), "");
        row(console, "  at most", Words.size(estimate.storedHigh()), confidence);
        if (varve) {
            row(console, "  metadata", Words.size(estimate.metadataBytes()), "included");
        }
        row(console, "sample", accuracy.sampleSize(), "draws");
        long read = estimate.sampleBytesRead() + estimate.scanBytesRead();
        row(
                console,
                "read",
                Words.size(read),
                Words.percent(read, logical) + " of the logical size; the scan read "
                        + Words.percent(estimate.scanBytesRead(), logical));
        if (estimate.widened()) {
            console.println("The data shrinks by more than " + EstimateOptions.plain(accuracy.maxRatio(), 0)
                    + ":1, so the interval is wider than " + EstimateOptions.plain(accuracy.error(), 2) + "%"
                    + (Double.isInfinite(estimate.ratio())
                            ? "."
                            : "; --max-ratio " + (long) Math.ceil(estimate.ratio()) + " would narrow it."));
        }
        console.println(
                varve
                        ? DEVIATIONS
                        : "This leaves out metadata, and a volume's savings from deviations would come on top.");
    }

    private static void row(Console console, String label, Object value, String remark) throws IOException {
        console.println((Words.row(label, value) + "  " + remark).stripTrailing());
    }
}
