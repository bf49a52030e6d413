package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Progress;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.Filler;
import dev.varve.dataset.FolderWriter;
import dev.varve.dataset.TarWriter;
import dev.varve.libc.Libc;
import java.io.IOException;
import java.util.Set;

final class DatasetCreateCommand implements Command {
    private static final int STANDARD_OUTPUT = 1;

    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("TREE", "The saved tree.")
                .parameter("TARGET", "A new or empty folder, or - for a tar stream on standard output.")
                .flag("--tar", "Make TARGET a tar file.")
                .flag("--changes", "Only the files that the last step made or modified.")
                .option("--deleted", "FILE", "List the paths that it deleted, each ended by a zero byte.")
                .option("--compressibility", "PERCENT", "What compression is to remove, 0 to 95 (default 50).")
                .notes("Example: varve dataset create day7.tree - | varve import /srv/vault - /day7.tar");
        DatasetOutput.describe(syntax);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        long compressibility = input.value(
                "--compressibility",
                text -> DatasetFiles.number(text.replaceFirst("%\\s*$", ""), 0, Filler.MAX_COMPRESSIBILITY),
                50L);
        boolean stream = Set.of("-", "/dev/stdout").contains(input.text("TARGET"));
        if (stream && console.isReal() && Libc.isatty(STANDARD_OUTPUT)) {
            throw new UsageException("a tar stream is not for a terminal; redirect it, or name a folder");
        }
        DatasetOutput tar = input.flag("--tar") && !stream ? new DatasetOutput(input, "TARGET") : null;
        DatasetOutput deleted = input.has("--deleted") ? new DatasetOutput(input, "--deleted") : null;
        ChunkTree whole = new DatasetFiles(console).tree(input.bytes("TREE"));
        ChunkTree tree = input.flag("--changes") ? whole.changes() : whole;
        long total = tree.bytes();
        try (Progress progress = new Progress(console, "create")) {
            Filler filler = new Filler((int) compressibility, done -> progress.show(done, total));
            if (stream) {
                TarWriter.write(tree, filler, console.out());
            } else if (tar != null) {
                tar.write(out -> TarWriter.write(tree, filler, out));
            } else {
                FolderWriter.write(tree, filler, input.bytes("TARGET"));
            }
        }
        if (deleted != null) {
            deleted.write(tree::writeDeleted);
        }
        if (!stream) {
            console.println("created " + DatasetFiles.summary(tree));
        }
    }
}
