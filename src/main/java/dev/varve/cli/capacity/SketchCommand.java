package dev.varve.cli.capacity;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.SketchRequest;
import dev.varve.storage.Encoder;
import java.io.IOException;

public final class SketchCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .option("-o --output", "FILE", "The file to write or replace; - for standard output.")
                .repeatedOption("--include", "PATH", "A path that plans may name, beside the 2,000 largest.")
                .option("--samples", "N", "Keep up to about N samples (default 20000, or one for each 64 MiB).")
                .json()
                .notes(
                        "`varve plan` reads such files. One holds paths, sizes and parts of fingerprints, but no content.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        SketchRequest request = new SketchRequest(input.paths("--include"), CapacityOptions.samples(input, 0));
        OutputFile output = new OutputFile(input);
        Encoder pieces = new Encoder();
        new Reporter<byte[]>(console, "sketch") {
            @Override
            public void item(byte[] piece) {
                pieces.raw(piece);
            }
        }.ask(input.volume(), request);
        byte[] content = pieces.toBytes();
        output.write(content, console);
        if (input.flag("--json")) {
            output.describe(content, console).end();
        } else if (!output.isStandardOutput()) {
            console.println("wrote " + output + ", " + Words.size(content.length));
        }
    }
}
