package dev.varve.storage;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;

/**
 * The refusal of what a later release wrote. Whatever passes its checksum and has a tag that this release lacks is
 * that, not damage, and must never be repaired, withdrawn or collected.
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
