package dev.varve.cli.capacity;

import dev.varve.capacity.Effort;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;

/** The options that the capacity commands share. */
final class CapacityOptions {
    private static final int FEWEST = 100;
    private static final int MOST = 2_000_000;

    private CapacityOptions() {}

    static Syntax describe(Syntax syntax, long samples) {
        return syntax.flag("--exact", "Walk the whole volume instead of reading its sketch.")
                .option(
                        "--samples",
                        "N",
                        "Read up to about N samples (default " + samples + "), and never walk a small volume instead.");
    }

    static Effort effort(Input input, long samples) {
        input.refuseBoth("--exact", "--samples");
        Effort.Method method = input.has("--samples") ? Effort.Method.SKETCH : Effort.Method.AUTOMATIC;
        return new Effort(input.flag("--exact") ? Effort.Method.EXACT : method, samples(input, samples));
    }

    static long samples(Input input, long fallback) {
        String text = input.text("--samples");
        if (text == null) {
            return fallback;
        }
        long samples = text.matches("[0-9]{1,9}") ? Long.parseLong(text) : 0;
        if (samples < FEWEST || samples > MOST) {
            throw new UsageException("--samples: '" + text + "' is not a number from " + FEWEST + " to " + MOST);
        }
        return samples;
    }
}
