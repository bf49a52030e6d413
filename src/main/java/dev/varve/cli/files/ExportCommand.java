package dev.varve.cli.files;

import static java.util.Objects.requireNonNull;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.DatedPath;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.control.At;
import dev.varve.control.ExportRequest;
import dev.varve.control.Request;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.HostStat;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.HostWriter;
import dev.varve.transfer.Meter;
import dev.varve.transfer.OwnMount;
import dev.varve.transfer.StreamWriter;
import dev.varve.transfer.TarWriter;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import org.jspecify.annotations.Nullable;

public final class ExportCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        AtOptions.describeTimeOrVersion(syntax.volume())
                .parameter("PATH", "The file or folder to copy.")
                .optionalParameter(
                        "TARGET", "What becomes the copy: a new file, a new or empty folder, or - for standard output.")
                .flag(
                        "--tar",
                        "Write a pax archive with owners, links and attributes. TARGET is then a new file, or by default -.")
                .notes(
                        "Nothing is overwritten. Holes and all metadata are restored, owners if that is permitted.",
                        "Damaged ranges are named and left as zeros, all else is copied, and the exit code is 3."
                                + " Output to - stops at the first damage.",
                        "Example: varve export /srv/vault /shop/monday.sql - | psql shop");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        DatedPath source = input.datedPath("PATH");
        VolumePath path = source.path();
        if (!input.has("TARGET") && !input.flag("--tar")) {
            throw new UsageException("missing required parameter: 'TARGET'; see `varve export --help`");
        }
        byte[] target = input.has("TARGET") ? input.bytes("TARGET") : new byte[0];
        Path volume = input.existingVolume();
        Exporter exporter = new Exporter(console, AtOptions.timeOrVersion(input, source));
        if (!input.has("TARGET") || Set.of("-", "/dev/stdout").contains(input.text("TARGET"))) {
            if (console.isReal()) {
                HostFile.borrow(1).widenPipe();
            }
            stream(exporter, volume, path, console.out(), input.flag("--tar"));
        } else if (isPipeOrNull(input, target)) {
            try (OutputStream pipe = Files.newOutputStream(HostPaths.toPath(target), StandardOpenOption.WRITE)) {
                stream(exporter, volume, path, pipe, input.flag("--tar"));
            }
        } else {
            OwnMount.checkApart(path, OwnMount.pathOf(target, volume));
            try (HostWriter writer = new HostWriter(target, volume, exporter)) {
                if (input.flag("--tar")) {
                    writer.putPrivateFile(out -> stream(exporter, volume, path, out, true));
                } else {
                    exporter.export(volume, path, writer);
                }
            }
        }
    }

    private static void stream(Exporter exporter, Path volume, VolumePath path, OutputStream out, boolean tar)
            throws IOException {
        if (!tar) {
            exporter.export(volume, path, new StreamWriter(out, path));
            return;
        }
        try (TarWriter archive = new TarWriter(out, path, exporter, exporter::notice)) {
            exporter.export(volume, path, archive);
            archive.finish();
        }
    }

    /** These exist, but writing to them overwrites nothing. */
    private static boolean isPipeOrNull(Input input, byte[] target) {
        try {
            return "/dev/null".equals(input.text("TARGET"))
                    || HostEntry.of(target).statTarget().type() == HostStat.S_IFIFO;
        } catch (ErrnoException e) {
            return false;
        }
    }

    private static final class Exporter extends Reporter<Request.None> {
        private final Console console;
        private final At at;
        private @Nullable TreeSink sink;

        Exporter(Console console, At at) {
            super(console, "export");
            this.console = console;
            this.at = at;
        }

        void export(Path volume, VolumePath path, TreeSink writer) throws IOException {
            sink = writer;
            AtOptions.warn(ask(volume, new ExportRequest(path, !(writer instanceof HostWriter), at)), console);
        }

        @Override
        public void download(TreeSource source) throws IOException {
            source.sendTo(new Meter(requireNonNull(sink), this));
        }
    }
}
