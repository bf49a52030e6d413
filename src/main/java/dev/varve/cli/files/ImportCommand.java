package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.ImportRequest;
import dev.varve.control.Request;
import dev.varve.dedup.split.Split;
import dev.varve.folder.VolumeConfig;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.HostReader;
import dev.varve.transfer.Imported;
import dev.varve.transfer.Meter;
import dev.varve.transfer.OwnMount;
import dev.varve.transfer.SourceException;
import dev.varve.transfer.StreamReader;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

public final class ImportCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("SOURCE", "A file, a folder, or - for standard input. A FIFO or block device is read.")
                .parameter("PATH", "What becomes the copy; the folders above it are made as needed.")
                .flag("--replace", "Replace entries that differ, unless they are locked or folders.")
                .option(
                        "--generalized",
                        "CHUNK_BYTES:BITS[:le|be]",
                        "Store the lowest BITS of every chunk apart, or off (default: the volume's setting). Files that are there already keep theirs, unless --replace is given.")
                .json()
                .notes(
                        "Types, modes, owners, times, extended attributes, hard links and holes are kept. Links inside"
                                + " SOURCE are never followed.",
                        "Content that is there already is left alone, so running an interrupted import again"
                                + " finishes it. A file that cannot be read, or changes meanwhile, is named and left"
                                + " out, and the exit code is 1.",
                        "Example: pg_dump shop | varve import /srv/vault - /shop/monday.sql");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        Split split = input.has("--generalized") ? input.value("--generalized", VolumeConfig::parseSplit) : null;
        ImportRequest request = new ImportRequest(input.path("PATH"), input.flag("--replace"), split);
        checkTrailingSlash(input);
        Importer importer = new Importer(input, console);
        Imported imported = importer.ask(input.volume(), request);
        if (importer.stream != null && importer.empty && console.problems() == 0) {
            console.warn(emptyWarning(importer.stream, request, imported));
        }
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("files", imported.files())
                    .number("folders", imported.folders())
                    .number("others", imported.others())
                    .number("unchanged", imported.unchanged())
                    .number("failed", console.problems())
                    .number("logical_bytes", imported.logicalBytes())
                    .number("stored_bytes", imported.storedBytes())
                    .saved(imported.saved())
                    .end();
        } else {
            console.println(closingLine(imported, console.problems()));
        }
    }

    /** A trailing slash means a folder. A file stored under that name by mistake might lock, and then stay. */
    private static void checkTrailingSlash(Input input) throws IOException {
        if (input.path("PATH").equals(VolumePath.ROOT)
                || !input.all("PATH").get(0).endsWith("/")) {
            return;
        }
        Path source = HostPaths.toPath(input.bytes("SOURCE"));
        if (isStandardInput(input) || (Files.exists(source) && !Files.isDirectory(source))) {
            throw new UsageException("PATH ends with /, but SOURCE is not a folder; add the file's name to PATH");
        }
    }

    private static boolean isStandardInput(Input input) {
        return Set.of("-", "/dev/stdin").contains(input.text("SOURCE"));
    }

    /** A producer that fails at its start writes nothing, and a pipe does not tell why it ended. */
    private static String emptyWarning(String stream, ImportRequest request, Imported imported) {
        String replaced = request.replace() && imported.files() > 0 ? ", and has replaced whatever was there" : "";
        return "warning: " + stream + " was empty, so " + request.path() + " is an empty file" + replaced
                + "; check whether the command that feeds it has failed";
    }

    private static String closingLine(Imported imported, long failed) {
        long logical = imported.logicalBytes();
        StringBuilder line = new StringBuilder("imported ").append(Words.count(imported.files(), "file", "files"));
        if (imported.folders() + imported.others() > 0) {
            line.append(" and ")
                    .append(Words.count(imported.folders() + imported.others(), "other entry", "other entries"));
        }
        if (logical > 0) {
            StringJoiner levels = new StringJoiner(", ", " (", ")").setEmptyValue("");
            for (Map.Entry<String, Long> level : Words.levels(imported.saved()).entrySet()) {
                if (level.getValue() > 0) {
                    levels.add(Words.levelName(level.getKey()) + " " + Words.size(level.getValue()));
                }
            }
            line.append(": " + Words.size(logical) + " stored in " + Words.size(imported.storedBytes()))
                    .append(", saved " + Words.percent(logical - imported.storedBytes(), logical) + levels);
        }
        line.append(imported.unchanged() > 0 ? "; " + imported.unchanged() + " there already" : "");
        return line.append(failed > 0 ? "; " + failed + " failed" : "").toString();
    }

    private static final class Importer extends Reporter<Request.None> {
        private final TreeSource source;
        private final boolean ownsProcess;

        /** What to call the source if it is a pipe or standard input. */
        private final @Nullable String stream;

        private volatile boolean empty;

        Importer(Input input, Console console) throws IOException {
            super(console, "import");
            byte[] path = input.bytes("SOURCE");
            ownsProcess = console.isReal();
            if (isStandardInput(input)) {
                stream = "standard input";
                source = new StreamReader(console.in()::read, stream);
                if (console.isReal()) {
                    HostFile.borrow(0).widenPipe();
                }
            } else {
                source = new HostReader(path, input.existingVolume(), this);
                stream = HostEntry.of(path).statTarget().type() == HostStat.S_IFIFO ? Name.display(path) : null;
                OwnMount.checkApart(OwnMount.pathOf(path, input.volume()), input.path("PATH"));
            }
        }

        @Override
        public void upload(TreeSink sink) throws IOException {
            try {
                Meter meter = new Meter(new SignalGuard(sink, ownsProcess), this);
                source.sendTo(meter);
                empty = meter.done() == 0;
            } catch (SourceException e) {
                problem(e.problem());
            }
        }
    }
}
