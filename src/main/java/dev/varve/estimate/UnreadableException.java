package dev.varve.estimate;

import java.io.IOException;

/** One entry of a source cannot be read; the work goes on without it. */
final class UnreadableException extends IOException {
    private static final long serialVersionUID = 1L;

    UnreadableException(String message) {
        super(message);
    }
}
