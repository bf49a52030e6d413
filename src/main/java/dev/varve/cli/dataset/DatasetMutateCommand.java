package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.Mutator;
import dev.varve.dataset.Profile;
import java.io.IOException;

final class DatasetMutateCommand implements Command {
    private static final int MAX_STEPS = 1_000_000;

    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("PROFILE", DatasetFiles.PROFILE)
                .parameter("TREE", "The saved tree to start from.")
                .parameter("NEXT", "The file to save the result in; with --replace it may be TREE.")
                .option("--steps", "N", "Go on for this many generations (default 1).")
                .notes("The same tree, profile and seed always give the same result. One seed serves a whole series.");
        DatasetOutput.describe(DatasetFiles.seed(syntax));
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        long seed = DatasetFiles.seed(input);
        long steps = DatasetFiles.number(input, "--steps", 1, MAX_STEPS, 1);
        DatasetFiles files = new DatasetFiles(console);
        Profile profile = files.profile(input);
        DatasetOutput output = new DatasetOutput(input, "NEXT");
        ChunkTree tree = files.tree(input.bytes("TREE"));
        StringBuilder report = new StringBuilder();
        for (long step = 0; step < steps; step++) {
            tree = Mutator.mutate(tree, profile, seed);
            report.append("generation " + tree.generation() + ": " + DatasetFiles.summary(tree) + "; ")
                    .append(tree.newCount() + " new, " + tree.modifiedCount() + " modified, ")
                    .append(tree.deletedCount() + " deleted\n");
        }
        output.save(tree);
        console.print(report.toString());
    }
}
