package dev.varve.cli.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Progress;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.FolderScanner;
import dev.varve.dataset.Preset;
import dev.varve.dataset.Profile;
import dev.varve.dataset.TreeFormat;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;

/** Reads the trees, profiles and folders that one dataset command names. */
final class DatasetFiles {
    static final String PROFILE = "A profile's file, or preset:NAME.";
    static final String SNAPSHOTS = "Saved trees or folders, oldest first.";

    private static final String PRESET = "preset:";

    private final Console console;

    private interface Reading<T> {
        T from(InputStream in, String origin) throws IOException;
    }

    DatasetFiles(Console console) {
        this.console = console;
    }

    static Syntax seed(Syntax syntax) {
        return syntax.option("--seed", "N", "Chooses among the possible results (default 1).");
    }

    static long seed(Input input) {
        return number(input, "--seed", 0, Long.MAX_VALUE, 1);
    }

    static long number(Input input, String option, long min, long max, long fallback) {
        return input.value(option, text -> number(text, min, max), fallback);
    }

    static long number(String text, long min, long max) throws VarveException {
        try {
            long number = Long.parseLong(text.strip());
            if (number >= min && number <= max) {
                return number;
            }
        } catch (NumberFormatException ignored) {
            // Gets the same message as a number out of range.
        }
        throw new VarveException(Reason.INVALID, "'" + text + "' is not a whole number from " + min + " to " + max);
    }

    static String summary(ChunkTree tree) {
        return Words.count(tree.fileCount(), "file", "files") + ", " + Words.size(tree.bytes());
    }

    Profile profile(Input input) throws IOException {
        String argument = input.all("PROFILE").get(0);
        if (argument.startsWith(PRESET)) {
            return input.value("PROFILE", text -> Preset.named(text.substring(PRESET.length())))
                    .profile();
        }
        byte[] path = input.bytes("PROFILE");
        if (Stream.of(Preset.values()).anyMatch(preset -> preset.label().equals(argument))
                && !Files.exists(HostPaths.toPath(path))) {
            throw new VarveException(
                    Reason.NOT_FOUND,
                    argument + ": no such file; for the built-in profile, write " + PRESET + argument);
        }
        return read(path, "`varve dataset profile` prints a profile", Profile::read);
    }

    ChunkTree tree(byte[] path) throws IOException {
        return read(path, "`varve dataset scan` saves one as a tree", TreeFormat::read);
    }

    /** The paths of the snapshots, once each is known to exist: scanning the first ones may take long. */
    List<byte[]> snapshots(Input input) throws IOException {
        List<byte[]> paths = input.values("SNAPSHOT", Arguments::bytes);
        for (byte[] path : paths) {
            if (path.length == 0) {
                throw new UsageException("SNAPSHOT is empty");
            }
            Files.readAttributes(HostPaths.toPath(path), BasicFileAttributes.class);
        }
        return paths;
    }

    ChunkTree snapshot(byte[] path) throws IOException {
        return Files.isDirectory(HostPaths.toPath(path)) ? scan(path) : tree(path);
    }

    ChunkTree scan(byte[] folder) throws IOException {
        try (Progress progress = new Progress(console, "scan")) {
            return FolderScanner.scan(
                    folder, done -> progress.show(done, -1), problem -> progress.problem(problem, false));
        }
    }

    private static <T> T read(byte[] path, String advice, Reading<T> reading) throws IOException {
        if (Files.isDirectory(HostPaths.toPath(path))) {
            throw new VarveException(Reason.IS_A_FOLDER, Name.display(path) + " is a folder; " + advice);
        }
        // A channel's own stream asks for its position, which a pipe does not have.
        try (InputStream in = new FilterInputStream(Files.newInputStream(HostPaths.toPath(path))) {
            @Override
            public int available() {
                return 0;
            }
        }) {
            return reading.from(in, Name.display(path));
        }
    }
}
