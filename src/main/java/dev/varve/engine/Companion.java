package dev.varve.engine;

import java.io.Closeable;
import java.io.IOException;

/**
 * A service that runs beside a volume that an application has opened, such as the socket by which commands reach it.
 * Found through {@link java.util.ServiceLoader}, since it belongs to a layer above this one.
 */
public interface Companion {
    /** Starts serving; the result is closed before the engine is. */
    Closeable start(Engine engine) throws IOException;
}
