package dev.varve.control;

import dev.varve.engine.Companion;
import dev.varve.engine.Engine;
import java.io.Closeable;

/** Serves commands while an application has a volume open. {@link java.util.ServiceLoader} finds it. */
public final class ControlCompanion implements Companion {
    @Override
    public Closeable start(Engine engine) {
        return ControlServer.start(engine);
    }
}
