package dev.varve.cli;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dataset.ChunkTree;
import dev.varve.dataset.Populator;
import dev.varve.dataset.Profile;
import java.io.IOException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

final class DatasetPopulateCommand implements Command {
    private static final String UNITS = "kmgt";

    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("PROFILE", DatasetFiles.PROFILE)
                .parameter("TREE", "The file to save the tree in.")
                .option("--files", "N", "This many files, instead of the profile's number.")
                .option("--size", "SIZE", "As many files as make about this size, such as 512M or 2GiB.");
        DatasetOutput.describe(DatasetFiles.seed(syntax));
    }

    @Override
    public int run(Input input, Console console) throws IOException {
        if (input.has("--files") && input.has("--size")) {
            throw new UsageException("give --files or --size, not both");
        }
        long seed = DatasetFiles.seed(input);
        long size = input.value("--size", DatasetPopulateCommand::size, 0L);
        Profile profile = new DatasetFiles(console).profile(input);
        int files = size > 0
                ? profile.filesFor(size)
                : (int) DatasetFiles.number(input, "--files", 1, Profile.MAX_FILES, profile.files());
        DatasetOutput output = new DatasetOutput(input, "TREE");
        ChunkTree tree = Populator.populate(profile, files, seed);
        output.save(tree);
        console.println("generation 0: " + DatasetFiles.summary(tree));
        return Exit.DONE;
    }

    private static long size(String text) throws VarveException {
        Matcher parts = Pattern.compile("([0-9]+(?:\\.[0-9]+)?) *(?:([kmgt])(?:i?b)?|b)?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (parts.matches()) {
            int power = parts.group(2) == null ? 0 : UNITS.indexOf(parts.group(2)) + 1;
            long size = (long) Math.scalb(Double.parseDouble(parts.group(1)), 10 * power);
            if (size > 0) {
                return size;
            }
        }
        throw new VarveException(Reason.INVALID, "'" + text + "' is not a size such as 512M or 2GiB");
    }
}
