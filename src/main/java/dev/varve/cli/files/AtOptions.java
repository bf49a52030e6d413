package dev.varve.cli.files;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.DatedPath;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.control.At;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Dates;
import java.io.IOException;
import java.util.List;

/** The options that choose an earlier state of a path. */
final class AtOptions {
    private static final String DATED = "does not go with a path under .varve/at";

    private AtOptions() {}

    static Syntax describeTime(Syntax syntax) {
        return syntax.option("--at", "DATE", "As it stood then, under the path that it had then: " + Syntax.DATES);
    }

    static Syntax describeTimeOrVersion(Syntax syntax) {
        return describeTime(syntax)
                .option("--version", "N", "The version that `varve versions` lists under this number.");
    }

    /** The time of {@code --at}, or the one that the path brings with it. */
    static At time(Input input, DatedPath path) {
        if (path.time() != null) {
            input.refuse(List.of("--at"), DATED);
            return new At(path.time(), 0);
        }
        return input.has("--at") ? new At(input.value("--at", Dates::parse), 0) : At.PRESENT;
    }

    static At timeOrVersion(Input input, DatedPath path) {
        if (path.time() != null) {
            input.refuse(List.of("--version"), DATED);
        }
        if (!input.has("--version")) {
            return time(input, path);
        }
        input.refuse(List.of("--at"), "and --version exclude each other");
        return new At(null, input.value("--version", AtOptions::number));
    }

    static void warn(At.Caveat caveat, Console console) throws IOException {
        if (caveat.text() != null) {
            console.warnAfterResult(List.of(caveat.text()));
        }
    }

    private static long number(String text) throws VarveException {
        if (!text.matches("[1-9][0-9]{0,17}")) {
            throw new VarveException(Reason.INVALID, Name.quote(text) + " is not a version's number; those start at 1");
        }
        return Long.parseLong(text);
    }
}
