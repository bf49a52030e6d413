package dev.varve.cli.command;

import dev.varve.VarveException;
import java.io.IOException;
import java.util.List;

/** A subcommand. Only the one that was asked for is ever loaded. */
public interface Command {
    /** Declares its parameters, options and help. */
    void describe(Syntax syntax);

    /** Returns an {@link Exit} code. What it throws becomes one line and the matching code. */
    int run(Input input, Console console) throws IOException;

    /** Parses the arguments, and runs the command or prints its help. */
    default int execute(Syntax syntax, List<String> arguments, Console console) throws IOException {
        describe(syntax);
        Input input = syntax.parse(arguments);
        if (input.flag("--help")) {
            console.help(syntax);
            return Exit.DONE;
        }
        try {
            return run(input, console);
        } catch (VarveException e) {
            throw input.explained(e);
        }
    }
}
