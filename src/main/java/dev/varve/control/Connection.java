package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.Protocol.Kind;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.EngineOptions.Access;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.inode.Caller;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A command's way to a volume, good for one request. If the volume is free, this process owns it, and serves other
 * commands until it is closed; otherwise the request goes to the owner.
 */
public abstract sealed class Connection implements Closeable {
    /** How long an owner may take to start or stop before the volume counts as in use. */
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private Connection() {}

    /** {@code onDelay} runs if closing has to wait for other commands. */
    public static Connection open(Path folder, Access access, Runnable onDelay) throws IOException {
        return open(folder, access, onDelay, PATIENCE);
    }

    static Connection open(Path folder, Access access, Runnable onDelay, Duration patience) throws IOException {
        EngineOptions options = EngineOptions.of(Files.isWritable(folder) ? access : Access.READ_ONLY);
        long deadline = System.nanoTime() + patience.toNanos();
        while (true) {
            try {
                return new Owning(Engine.open(folder, options), onDelay);
            } catch (VarveException e) {
                if (e.reason() != Reason.BUSY) {
                    throw e;
                }
                Wire wire = reachOwner(folder, patience);
                if (wire != null) {
                    return new Remote(wire);
                }
                if (System.nanoTime() - deadline > 0) {
                    throw new VarveException(
                            Reason.BUSY,
                            e.getMessage() + ", which takes no commands now; try again when it has ended",
                            e);
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
    }

    public abstract <I, R> R call(Request<I, R> request, Client<I> client) throws IOException;

    /** Null if the owner is not listening yet, or not any more. */
    static @Nullable Wire reachOwner(Path folder, Duration patience) throws IOException {
        SocketChannel channel;
        try {
            channel = new SocketFile(folder).connect();
        } catch (IOException e) {
            return null;
        }
        Wire wire = new Wire(
                channel,
                "the process that had " + VolumeFolder.shown(folder)
                        + " open has closed it or died; run the command again");
        boolean greeted = false;
        try {
            try (Selector selector = Selector.open()) {
                channel.register(selector, SelectionKey.OP_READ);
                if (selector.select(patience.toMillis()) == 0) {
                    return null;
                }
            }
            channel.configureBlocking(true);
            if (wire.expect(Kind.HELLO, Integer.class) != Protocol.VERSION) {
                throw Protocol.otherRelease();
            }
            greeted = true;
            return wire;
        } catch (Wire.LostException e) {
            return null;
        } finally {
            if (!greeted) {
                wire.close();
            }
        }
    }

    private static final class Owning extends Connection {
        private final Engine engine;
        private final ControlServer server;
        private final Runnable onDelay;

        Owning(Engine engine, Runnable onDelay) {
            this.engine = engine;
            this.server = new ControlServer(engine);
            this.onDelay = onDelay;
            try {
                server.listen();
            } catch (IOException ignored) {
                // On a read-only or full disk, other commands have to wait for this one.
            }
        }

        @Override
        public <I, R> R call(Request<I, R> request, Client<I> client) throws IOException {
            return request.runDurably(engine, Caller.self(), client);
        }

        @Override
        public void close() throws IOException {
            try (engine) {
                server.finish(onDelay);
            }
        }
    }

    private static final class Remote extends Connection {
        private final Wire wire;

        Remote(Wire wire) {
            this.wire = wire;
        }

        @Override
        public <I, R> R call(Request<I, R> request, Client<I> client) throws IOException {
            try (wire) {
                return new RemoteCall<>(wire, request, client).run(Caller.self(), null);
            }
        }

        @Override
        public void close() throws IOException {
            wire.close();
        }
    }
}
