package dev.varve.transfer;

import java.io.IOException;

/** One file's content could not be read to its end. The message names the file. */
public final class SourceException extends IOException {
    private static final long serialVersionUID = 1L;

    public SourceException(String message) {
        super(message);
    }

    public Problem problem() {
        return new Problem(String.valueOf(getMessage()), false);
    }
}
