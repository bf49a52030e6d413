package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.dataset.ChunkTree;
import java.io.IOException;

final class DatasetScanCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        DatasetOutput.describe(syntax)
                .parameter("FOLDER", "The folder to read.")
                .parameter("TREE", "The file to save the tree in.")
                .notes(
                        "A tree holds the paths of the regular files and a short hash of each chunk. To share nothing"
                                + " of your data, pass on a profile, not a tree.",
                        "What cannot be read is named and left out, and the exit code is 1.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        DatasetOutput output = new DatasetOutput(input, "TREE");
        ChunkTree tree = new DatasetFiles(console).scan(input.bytes("FOLDER"));
        output.save(tree);
        console.println("scanned " + DatasetFiles.summary(tree));
    }
}
