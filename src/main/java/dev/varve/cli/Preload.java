package dev.varve.cli;

import dev.varve.engine.NativeLibraries;
import java.io.IOException;

/** Loads the native libraries on a second core while the command line is still being parsed. */
final class Preload extends Thread {
    private Preload() {
        super("varve-preload");
        setDaemon(true);
    }

    static void begin() {
        new Preload().start();
    }

    @Override
    public void run() {
        try {
            NativeLibraries.load();
        } catch (IOException | RuntimeException | LinkageError e) {
            // The command meets the same failure, and reports it.
        }
    }
}
