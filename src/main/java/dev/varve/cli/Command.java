package dev.varve.cli;

import java.io.IOException;

/** A subcommand. Only the one that was asked for is ever loaded. */
interface Command {
    /** Declares its parameters, options and help. */
    void describe(Syntax syntax);

    /** Returns an {@link Exit} code. What it throws becomes one line and the matching code. */
    int run(Input input, Console console) throws IOException;
}
