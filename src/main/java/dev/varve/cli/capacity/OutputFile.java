package dev.varve.cli.capacity;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.UsageException;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Unfinished;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The host file that {@code -o} names, or standard output for {@code -}. */
final class OutputFile {
    private final byte[] name;
    private final Path path;

    /** Fails before any long work if the file plainly cannot be written. */
    OutputFile(Input input) throws IOException {
        if (!input.has("-o")) {
            throw new UsageException("name the file to write with -o FILE, or -o - for standard output");
        }
        name = input.bytes("-o");
        path = HostPaths.toPath(name).toAbsolutePath();
        if (isStandardOutput()) {
            if (input.flag("--json")) {
                throw new UsageException("-o - and --json both need standard output");
            }
            return;
        }
        Path folder = path.getParent();
        if (folder == null || Files.isDirectory(path)) {
            throw new VarveException(Reason.IS_A_FOLDER, this + ": is a folder");
        }
        if (!Files.isDirectory(folder)) {
            throw new VarveException(Reason.NOT_FOUND, this + ": its folder does not exist");
        }
        Path real = Files.exists(path) ? path.toRealPath() : folder.toRealPath();
        if (real.startsWith(input.existingVolume().toRealPath())) {
            throw new VarveException(Reason.INVALID, this + ": lies inside the volume's own folder");
        }
    }

    boolean isStandardOutput() {
        return name.length == 1 && name[0] == '-';
    }

    void write(byte[] content, Console console) throws IOException {
        if (isStandardOutput()) {
            console.out().write(content);
        } else if (Files.exists(path) && !Files.isRegularFile(path)) {
            Files.write(path, content);
        } else {
            Unfinished.undivided(() -> Files.write(path, content));
        }
    }

    /** Begins a JSON result that describes the file. */
    Json describe(byte[] content, Console console) throws IOException {
        return console.jsonObject().bytes("file", name).number("file_bytes", content.length);
    }

    @Override
    public String toString() {
        return Name.display(name);
    }
}
