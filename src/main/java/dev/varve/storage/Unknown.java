package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;

/**
 * The errors for data that a later release wrote. An unknown tag under a valid checksum is such data. It is not
 * damage, and must never be repaired, withdrawn or collected.
 */
public final class Unknown {
    private Unknown() {}

    /** {@code what} names a tag and its number, such as "codec 2". */
    public static VarveException tag(String what) {
        return of("the volume uses " + what + ", which this release lacks");
    }

    /** {@code subject} has another format than the one that this release reads. */
    public static VarveException format(String subject, Object found, int known) {
        return of(subject + " has format " + found + ", and this release reads format " + known);
    }

    public static VarveException of(String problem) {
        return new VarveException(Reason.UNSUPPORTED, problem + "; upgrade Varve");
    }
}
