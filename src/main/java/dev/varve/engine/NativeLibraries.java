package dev.varve.engine;

import dev.varve.index.Projection;
import dev.varve.storage.Compressor;
import dev.varve.vector.Kernel;
import java.io.IOException;

/** Loads the native libraries, which is slow. Opening a volume does it too, but a failure then may come after a change. */
public final class NativeLibraries {
    private NativeLibraries() {}

    public static void load() throws IOException {
        Projection.loadLibrary();
        Compressor.loadLibrary();
        Kernel.best();
    }
}
