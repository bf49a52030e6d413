package dev.varve.cli.command;

import java.io.IOException;
import java.util.List;

/** A subcommand. Only the one that was asked for is ever loaded. */
public interface Command {
    /** Declares its parameters, options and help. */
    void describe(Syntax syntax);

    /**
     * Does the work. What it throws becomes one line and the matching {@link Exit} code. A failure that does not end
     * the command is noted with {@link Console#fail}.
     */
    void run(Input input, Console console) throws IOException;

    /** Parses the arguments, and runs the command or prints its help. */
    default void execute(Syntax syntax, List<String> arguments, Console console) throws IOException {
        describe(syntax);
        Input input = syntax.parse(arguments);
        if (input.flag("--help")) {
            console.help(syntax);
            return;
        }
        run(input, console);
    }
}
