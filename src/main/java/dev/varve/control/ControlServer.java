package dev.varve.control;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.engine.Engine;
import dev.varve.folder.VolumeFolder;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Lets commands in other processes reach a volume that this process has open, each on a thread of its own. */
public final class ControlServer implements Closeable {
    /** How long {@link #close} lets commands finish, and then how long it waits for their threads. */
    private static final Duration GRACE = Duration.ofSeconds(3);
    /** The same for maintenance, which only needs the time to tell its command why it has ended. */
    private static final Duration MAINTENANCE_GRACE = Duration.ofMillis(250);

    private static final long ACCEPT_RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Engine engine;
    private final SocketFile socket;

    @GuardedBy("this")
    private final Set<SocketChannel> clients = new HashSet<>();

    /** Those of the clients whose request is maintenance. */
    @GuardedBy("this")
    private final Set<SocketChannel> maintaining = new HashSet<>();

    @GuardedBy("this")
    private @Nullable ServerSocketChannel listener;

    ControlServer(Engine engine) {
        this.engine = engine;
        this.socket = new SocketFile(engine.folder());
    }

    /**
     * Starts serving. It never fails: without a socket, commands find the volume in use. Close it before the engine.
     */
    public static ControlServer start(Engine engine) {
        ControlServer server = new ControlServer(engine);
        try {
            server.listen();
        } catch (IOException e) {
            LoggerFactory.getLogger(ControlServer.class)
                    .warn(
                            "commands cannot reach {} while it is open, for it can hold no socket: {}",
                            VolumeFolder.shown(engine.folder()),
                            Failures.describe(e));
        }
        return server;
    }

    /**
     * Takes no more commands. It cuts off maintenance almost at once, since a command that does not read its findings
     * would hold it up for ever, and other commands if they do not finish within a few seconds.
     */
    @Override
    public void close() {
        close(GRACE);
    }

    synchronized void close(Duration grace) {
        stopListening();
        cutOff(maintaining, MAINTENANCE_GRACE);
        // Closing the engine wakes maintenance that still waits, for uploads say, and then waits for it to end.
        clients.removeAll(maintaining);
        cutOff(clients, grace);
    }

    @GuardedBy("this")
    private void cutOff(Set<SocketChannel> some, Duration grace) {
        if (!awaitGone(some, grace)) {
            some.forEach(ControlServer::hangUp);
            awaitGone(some, grace);
        }
    }

    synchronized void listen() throws IOException {
        ServerSocketChannel opened = socket.listen();
        listener = opened;
        Tasks.daemon("varve-control", () -> accept(opened)).start();
    }

    /** Serves until no command is left, however long that takes; {@code onDelay} runs once if that takes seconds. */
    synchronized void finish(Runnable onDelay) {
        if (!awaitGone(clients, GRACE)) {
            onDelay.run();
            awaitGone(clients, Duration.ofNanos(Long.MAX_VALUE));
        }
        close();
    }

    private void accept(ServerSocketChannel from) {
        while (from.isOpen()) {
            try {
                awaitRoom();
                admit(from.accept());
            } catch (InterruptedException e) {
                return;
            } catch (IOException e) {
                // Closed, or out of descriptors for now.
                LockSupport.parkNanos(ACCEPT_RETRY_NANOS);
            }
        }
    }

    /** Commands beyond the budget wait in the socket's queue, where they cost this process nothing. */
    private synchronized void awaitRoom() throws InterruptedException {
        while (clients.size() >= engine.store().budget().commands()) {
            wait();
        }
    }

    private synchronized void admit(SocketChannel channel) {
        if (listener == null) {
            // The server is closing. The command has had no HELLO, so it will try again.
            hangUp(channel);
            return;
        }
        clients.add(channel);
        Tasks.daemon("varve-command", () -> serve(channel)).start();
    }

    private synchronized void note(SocketChannel channel, Request<?, ?> request) {
        if (request.isMaintenance()) {
            maintaining.add(channel);
        }
    }

    private void serve(SocketChannel channel) {
        try {
            Service.serve(engine, socket, channel, request -> note(channel, request));
        } catch (IOException ignored) {
            // The command has gone away, so the failure cannot be reported.
        } finally {
            hangUp(channel);
            synchronized (this) {
                clients.remove(channel);
                maintaining.remove(channel);
                notifyAll();
            }
        }
    }

    @GuardedBy("this")
    private void stopListening() {
        if (listener != null) {
            hangUp(listener);
            hangUp(socket::delete);
            listener = null;
        }
    }

    @GuardedBy("this")
    private boolean awaitGone(Set<SocketChannel> some, Duration patience) {
        long start = System.nanoTime();
        try {
            while (!some.isEmpty() && System.nanoTime() - start < patience.toNanos()) {
                TimeUnit.NANOSECONDS.timedWait(this, patience.toNanos() - (System.nanoTime() - start));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return some.isEmpty();
    }

    private static void hangUp(Closeable end) {
        try {
            end.close();
        } catch (IOException ignored) {
            // No data depends on it, and the next owner replaces a socket that is left.
        }
    }
}
