package dev.varve.storage;

import java.io.IOException;

/** An {@link Action} with a result. */
public interface Work<T> {
    T run() throws IOException;
}
