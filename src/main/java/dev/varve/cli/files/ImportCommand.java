package dev.varve.cli.files;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.ExcludeOptions;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.control.ImportRequest;
import dev.varve.control.Request;
import dev.varve.dedup.split.Split;
import dev.varve.folder.VolumeConfig;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.TreeSink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

public final class ImportCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("SOURCE", "A file, a folder, or - for standard input. A FIFO or block device is read.")
                .parameter("PATH", "What becomes the copy; the folders above it are made as needed.")
                .optionalParameters(
                        "COMMAND",
                        "After --, with - as SOURCE: a program and its arguments. Its output is stored only if it exits with 0.")
                .flag("--replace", "Replace entries that differ, unless they are locked or folders.")
                .option(
                        "--generalized",
                        "CHUNK_BYTES:BITS[:le|be]",
                        "Store the lowest BITS of every chunk apart, or off (default: the volume's setting). Files that are there already keep theirs, unless --replace is given.")
                .flag(
                        "--unpack",
                        "Deduplicate inside gzip, zip and PDF files and PostgreSQL dumps, even if the volume's setting is off. Release 1.0 then no longer opens the volume.")
                .option(
                        "--parent",
                        "PATH|latest",
                        "Do not read files that are unchanged since this earlier import; latest is the newest sibling of PATH.")
                .flag(
                        "--decompress",
                        "Store what is inside gzip, zstd, xz, bzip2 and lz4 files, and drop their endings.");
        ExcludeOptions.describe(syntax)
                .flag("-n --dry-run", "Only list what would be stored. No content is read, and COMMAND is not run.")
                .json()
                .notes(
                        "Types, modes, owners, times, extended attributes, hard links and holes are kept. Links inside"
                                + " SOURCE are never followed.",
                        "Content that is there already is left alone, so running an interrupted import again"
                                + " finishes it. A file that cannot be read, or changes meanwhile, is named and left"
                                + " out, and the exit code is 1.",
                        "Examples:%n  varve import /srv/vault - /shop/2026-12-20.sql -- pg_dump shop%n"
                                + "  varve import /srv/vault /home /home/2026-12-20 --parent latest");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        checkTrailingSlash(input);
        // Wrong usage is reported before anything is opened.
        split(input);
        if (input.flag("--dry-run")) {
            new ImportDryRun(input, console).run(input, console);
            return;
        }
        Importer importer = new Importer(input, console);
        ImportRequest request = request(input, importer.source);
        Imported imported = importer.ask(input.volume(), request);
        ImportSummary.warn(importer.source, request, imported, console);
        if (input.flag("--json")) {
            ImportSummary.write(imported, importer.source.excluded(), console);
        } else {
            console.println(ImportSummary.line(imported, importer.source.excluded(), console.problems()));
        }
    }

    private static @Nullable Split split(Input input) {
        return input.has("--generalized") ? input.value("--generalized", VolumeConfig::parseSplit) : null;
    }

    static ImportRequest request(Input input, ImportSource source) throws IOException {
        Split split = split(input);
        return new ImportRequest(
                input.path("PATH"), input.flag("--replace"), split, input.flag("--unpack"), source.parent(input));
    }

    /** A trailing slash means a folder. A file stored under that name by mistake might lock, and then stay. */
    private static void checkTrailingSlash(Input input) throws IOException {
        if (input.path("PATH").equals(VolumePath.ROOT)
                || !input.all("PATH").get(0).endsWith("/")) {
            return;
        }
        Path source = HostPaths.toPath(input.bytes("SOURCE"));
        if (ImportSource.isStandardInput(input) || (Files.exists(source) && !Files.isDirectory(source))) {
            throw new UsageException("PATH ends with /, but SOURCE is not a folder; add the file's name to PATH");
        }
    }

    private static final class Importer extends Reporter<Request.None> {
        private final ImportSource source;

        Importer(Input input, Console console) throws IOException {
            super(console, "import");
            source = new ImportSource(input, console, this);
        }

        @Override
        public void upload(TreeSink sink) throws IOException {
            source.sendTo(sink);
        }
    }
}
