package dev.varve.cli.files;

import static java.util.Objects.requireNonNull;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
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
                .parameter(
                        "TARGET", "What becomes the copy: a new file, a new or empty folder, or - for standard output.")
                .notes(
                        "Nothing is overwritten. Holes and all metadata are restored, owners if that is permitted.",
                        "Damaged ranges are named and left as zeros, all else is copied, and the exit code is 3."
                                + " Output to - stops at the first damage.",
                        "Example: varve export /srv/vault /shop/monday.sql - | psql shop");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        VolumePath path = input.path("PATH");
        byte[] target = input.bytes("TARGET");
        Path volume = input.existingVolume();
        Exporter exporter = new Exporter(console, AtOptions.timeOrVersion(input));
        if (Set.of("-", "/dev/stdout").contains(input.text("TARGET"))) {
            if (console.isReal()) {
                HostFile.borrow(1).widenPipe();
            }
            exporter.export(volume, path, new StreamWriter(console.out()));
        } else if (isPipeOrNull(input, target)) {
            try (OutputStream pipe = Files.newOutputStream(HostPaths.toPath(target), StandardOpenOption.WRITE)) {
                exporter.export(volume, path, new StreamWriter(pipe));
            }
        } else {
            OwnMount.checkApart(path, OwnMount.pathOf(target, volume));
            try (HostWriter writer = new HostWriter(target, volume, exporter)) {
                exporter.export(volume, path, writer);
            }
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
            AtOptions.warn(ask(volume, new ExportRequest(path, writer instanceof StreamWriter, at)), console);
        }

        @Override
        public void download(TreeSource source) throws IOException {
            source.sendTo(new Meter(requireNonNull(sink), this));
        }
    }
}
