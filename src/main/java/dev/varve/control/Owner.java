package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.gc.AutoCollector;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.Target;
import dev.varve.transfer.Problem;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;

/** A volume that an application has open itself, with the services that run beside it. */
final class Owner implements Closeable {
    private final Engine engine;
    private final Closeable server;
    private final Closeable collector;

    private Owner(Engine engine) {
        this.engine = engine;
        this.server = ControlServer.start(engine);
        this.collector = AutoCollector.start(engine);
    }

    /** {@link Reason#BUSY} if the volume has an owner. */
    static Owner open(Path folder, EngineOptions options) throws IOException {
        Engine engine = Engine.open(folder, options);
        try {
            return new Owner(engine);
        } catch (RuntimeException | Error e) {
            engine.close();
            throw e;
        }
    }

    <I, R> R run(Request<I, R> request, Caller caller, Client<I> client, Handles handles) throws IOException {
        return request.runDurably(engine, caller, new Client<>() {
            @Override
            public void item(I item) throws IOException {
                client.item(item);
            }

            @Override
            public void problem(Problem problem) throws IOException {
                client.problem(problem);
            }

            @Override
            public void progress(long done, long total) throws IOException {
                client.progress(done, total);
            }

            @Override
            public Target target() throws IOException {
                return client.target();
            }

            @Override
            public Handles handles() {
                return handles;
            }
        });
    }

    @Override
    public void close() throws IOException {
        try (engine;
                collector;
                server) {
            engine.endMaintenance();
        }
    }
}
