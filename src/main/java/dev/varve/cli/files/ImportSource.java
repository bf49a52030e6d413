package dev.varve.cli.files;

import dev.varve.VarveException;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.ExcludeOptions;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.UsageException;
import dev.varve.dedup.write.ByteSource;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.CompressedInput;
import dev.varve.transfer.HostOptions;
import dev.varve.transfer.HostReader;
import dev.varve.transfer.Meter;
import dev.varve.transfer.OwnMount;
import dev.varve.transfer.SourceException;
import dev.varve.transfer.SourceSize;
import dev.varve.transfer.StreamReader;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import dev.varve.transfer.stamp.ParentChoice;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an import reads: a tree or a file of the host, standard input, or the output of a command. */
final class ImportSource {
    private final Console console;
    private final Reporter<?> reporter;
    private final TreeSource source;
    private final @Nullable HostReader host;

    /** What to call the source if it is a pipe, standard input or a command. */
    private final @Nullable String stream;

    private volatile boolean empty;
    private volatile @Nullable CompressedInput compressed;
    private @Nullable SourceSize size;

    ImportSource(Input input, Console console, Reporter<?> reporter) throws IOException {
        this.console = console;
        this.reporter = reporter;
        byte[] path = input.bytes("SOURCE");
        List<String> command = command(input);
        boolean decompress = input.flag("--decompress");
        boolean dryRun = input.flag("--dry-run");
        if (!isStandardInput(input)) {
            HostOptions options =
                    new HostOptions(ExcludeOptions.read(input, console), decompress, input.has("--parent"), !dryRun);
            host = new HostReader(path, input.existingVolume(), options, reporter, reporter::notice);
            source = host;
            stream = host.stat().type() == HostStat.S_IFIFO ? Name.display(path) : null;
            OwnMount.checkApart(OwnMount.pathOf(path, input.volume()), input.path("PATH"));
            return;
        }
        input.refuse(ExcludeOptions.NAMES, "has no use with a stream");
        String label = command.isEmpty() ? "standard input" : CommandOutput.label(command);
        host = null;
        stream = label;
        if (dryRun) {
            source = new StreamReader(ByteSource.of(new byte[0], 0, 0), label, false);
        } else if (command.isEmpty()) {
            source = new StreamReader(console.in()::read, label, decompress);
            if (console.isReal()) {
                HostFile.borrow(0).widenPipe();
            }
        } else {
            source = sink -> {
                try (CommandOutput output = new CommandOutput(command, console)) {
                    new StreamReader(output, label, decompress).sendTo(sink);
                }
            };
        }
    }

    static boolean isStandardInput(Input input) {
        return Set.of("-", "/dev/stdin").contains(input.text("SOURCE"));
    }

    /** The words after a {@code --} that follows PATH, if there is one. */
    private static List<String> command(Input input) {
        List<String> line = input.arguments();
        List<String> words = input.all("COMMAND");
        // The parser drops the first -- of a line, and keeps any other.
        boolean dropped = line.lastIndexOf("--") >= 0 && line.indexOf("--") == line.size() - words.size() - 1;
        if (!dropped && words.isEmpty()) {
            return words;
        }
        if (!dropped && !words.get(0).equals("--")) {
            throw new UsageException("unexpected argument '" + words.get(0)
                    + "'; a COMMAND needs -- before it; see `varve import --help`");
        }
        List<String> command = dropped ? words : words.subList(1, words.size());
        if (!isStandardInput(input) && !command.isEmpty()) {
            throw new UsageException("with a COMMAND, SOURCE must be -");
        }
        if (isStandardInput(input) && command.isEmpty()) {
            throw new UsageException("a COMMAND must follow the --");
        }
        return command;
    }

    /** Null if there is no {@code --parent}, or if the source is a stream, of which nothing can be skipped. */
    @Nullable
    ParentChoice parent(Input input) throws VarveException {
        if (!input.has("--parent")) {
            return null;
        }
        VolumePath path = "latest".equals(input.text("--parent")) ? null : input.path("--parent");
        return host == null || !(host.stat().isFolder() || host.stat().isFile())
                ? null
                : new ParentChoice(path, host.stat().isFolder());
    }

    void sendTo(TreeSink sink) throws IOException {
        CompressedInput watched = new CompressedInput(new SignalGuard(sink, console.isReal()));
        compressed = watched;
        Meter meter = new Meter(watched, this::progress);
        try {
            if (host != null) {
                host.useParent(sink.parentLookup());
            }
            source.sendTo(meter);
            empty = meter.done() == 0;
        } catch (SourceException e) {
            reporter.problem(e.problem());
        } finally {
            if (size != null) {
                size.close();
            }
        }
    }

    /** The name of a stream that gave no byte, or null. */
    @Nullable
    String emptyStream() {
        return empty ? stream : null;
    }

    /** Null until the source has been sent. */
    @Nullable
    CompressedInput compressed() {
        return compressed;
    }

    long excluded() {
        return host == null ? 0 : host.excluded();
    }

    /** The total costs a second walk, so it is sought only once somebody is watching. */
    private void progress(long passed, long total) {
        if (host == null || host.isStream()) {
            reporter.progress(passed, total);
            return;
        }
        size = size == null && reporter.showsProgress() ? host.measure() : size;
        long all = size == null ? TreeEntry.UNKNOWN : size.total();
        reporter.progress(all < 0 ? host.done() : Math.min(all, host.done()), all);
    }
}
