package dev.varve.cli;

import dev.varve.Failures;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.TreeFormat;
import dev.varve.kernel.HostPaths;
import dev.varve.namespace.Name;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/** A file that a dataset command makes. It appears whole or not at all. */
final class DatasetOutput {
    private final byte[] name;
    private final Path path;
    private final boolean replace;

    interface Writing {
        void to(OutputStream out) throws IOException;
    }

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

    void write(Writing writing) throws IOException {
        Path draft = path.resolveSibling(".varve-" + Long.toHexString(new SplittableRandom().nextLong()));
        try {
            try (FileChannel file = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                OutputStream out = new BufferedOutputStream(Channels.newOutputStream(file), 64 << 10);
                writing.to(out);
                out.flush();
                file.force(false);
            }
            Files.move(draft, path, replace ? new CopyOption[] {StandardCopyOption.ATOMIC_MOVE} : new CopyOption[0]);
        } catch (IOException e) {
            throw new IOException("cannot write " + Name.display(name) + ": " + Failures.describe(e), e);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
