package dev.varve.volume;

import dev.varve.VarveException;

/** A setting's way through the parser that the commands use, so that both accept the same values. */
interface Argument<T> {
    T parse() throws VarveException;

    /** The parsed value; a refusal becomes an {@link IllegalArgumentException}. */
    static <T> T checked(Argument<T> argument) {
        try {
            return argument.parse();
        } catch (VarveException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}
