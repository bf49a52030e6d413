package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.Populator;
import dev.varve.dataset.Profile;
import dev.varve.storage.Sizes;
import java.io.IOException;

final class DatasetPopulateCommand implements Command {

    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("PROFILE", DatasetFiles.PROFILE)
                .parameter("TREE", "The file to save the tree in.")
                .option("--files", "N", "This many files, instead of the profile's number.")
                .option("--size", "SIZE", "As many files as make about this size, such as 512M or 2GiB.");
        DatasetOutput.describe(DatasetFiles.seed(syntax));
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        if (input.has("--files") && input.has("--size")) {
            throw new UsageException("give --files or --size, not both");
        }
        long seed = DatasetFiles.seed(input);
        long size = input.value("--size", Sizes::parse, 0L);
        Profile profile = new DatasetFiles(console).profile(input);
        int files = size > 0
                ? profile.filesFor(size)
                : (int) DatasetFiles.number(input, "--files", 1, Profile.MAX_FILES, profile.files());
        DatasetOutput output = new DatasetOutput(input, "TREE");
        ChunkTree tree = Populator.populate(profile, files, seed);
        output.save(tree);
        console.println("generation 0: " + DatasetFiles.summary(tree));
    }
}
