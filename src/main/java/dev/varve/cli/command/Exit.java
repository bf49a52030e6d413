package dev.varve.cli.command;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Failures;
import java.io.UncheckedIOException;

/** The exit codes, and the one place that turns a failure into a line and a code. */
public final class Exit {
    public static final int DONE = 0;
    public static final int FAILED = 1;
    public static final int USAGE = 2;
    public static final int DAMAGE = 3;
    /** What a shell reports for any tool whose reader has gone away. */
    static final int CLOSED_PIPE = 141;

    private Exit() {}

    /** Tells the user of a failure, and returns its code. */
    public static int report(Throwable thrown, Console console) {
        Throwable failure = thrown instanceof UncheckedIOException wrapped ? wrapped.getCause() : thrown;
        if (failure instanceof Console.OutputException output && output.isClosedPipe()) {
            return CLOSED_PIPE;
        }
        if (failure instanceof UsageException) {
            console.warn(String.valueOf(failure.getMessage()));
            return USAGE;
        }
        console.warn(Failures.describe(thrown));
        Logging.trace(thrown);
        return failure instanceof VarveException known && known.reason() == Reason.DAMAGED ? DAMAGE : FAILED;
    }
}
