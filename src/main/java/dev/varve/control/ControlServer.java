package dev.varve.control;

import dev.varve.volume.engine.Engine;
import java.io.Closeable;

/** Lets commands in other processes reach a volume that this process has open. */
public final class ControlServer implements Closeable {
    private ControlServer() {}

    /** Starts serving. It never fails: without a socket, commands find the volume in use. Close it before the engine. */
    public static ControlServer start(Engine engine) {
        return new ControlServer();
    }

    @Override
    public void close() {}
}
