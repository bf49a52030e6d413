package dev.varve.storage;

import java.io.IOException;

/** A {@link Runnable} that may fail. */
public interface Action {
    void run() throws IOException;
}
