package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Failures;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Something that went wrong with one entry while the work went on. */
public record Problem(
        String message, boolean damage, @Nullable Reason reason) {
    public Problem(String message, boolean damage) {
        this(message, damage, damage ? Reason.DAMAGED : null);
    }

    /** Hears of problems, from any thread. */
    public interface Listener {
        void problem(Problem problem) throws IOException;
    }

    /** The problem that a failure is, if it concerns one entry. One that concerns the whole volume is thrown. */
    public static Problem of(VarveException failure) throws VarveException {
        if (Failures.concernsWholeVolume(failure)) {
            throw failure;
        }
        return new Problem(String.valueOf(failure.getMessage()), failure.reason() == Reason.DAMAGED, failure.reason());
    }
}
