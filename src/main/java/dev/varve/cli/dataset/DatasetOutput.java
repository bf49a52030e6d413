package dev.varve.cli.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.TreeFormat;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Name;
import dev.varve.storage.AtomicFile;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;

/** A file that a dataset command makes. It appears whole or not at all. */
final class DatasetOutput {
    private final byte[] name;
    private final Path path;
    private final boolean replace;

    /** Fails at once if the file cannot be made, before any work is spent on it. */
    DatasetOutput(Input input, String key) throws IOException {
        name = input.bytes(key);
        path = HostPaths.toPath(name);
        replace = input.flag("--replace");
        if ("-".equals(input.text(key))) {
            throw new UsageException(key + " must be a file, not standard output");
        }
        if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
                throw new VarveException(Reason.EXISTS, Name.display(name) + " exists, and is not a regular file");
            }
            if (!replace) {
                throw new VarveException(
                        Reason.EXISTS, Name.display(name) + " exists already; --replace overwrites it");
            }
        } else if (!Files.isDirectory(path.resolveSibling("."))) {
            throw new VarveException(Reason.NOT_FOUND, Name.display(name) + ": there is no such folder to put it in");
        }
    }

    /** Declares the option that the constructor reads. */
    static Syntax describe(Syntax syntax) {
        return syntax.flag("--replace", "Overwrite an output file that exists.");
    }

    void save(ChunkTree tree) throws IOException {
        write(out -> TreeFormat.write(tree, out));
    }

    void write(AtomicFile.Content content) throws IOException {
        try {
            AtomicFile.write(path, replace, content);
        } catch (IOException e) {
            throw new IOException("cannot write " + Name.display(name) + ": " + Failures.describe(e), e);
        }
    }
}
