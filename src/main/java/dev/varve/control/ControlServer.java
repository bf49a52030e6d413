package dev.varve.control;

import static java.util.Objects.requireNonNull;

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
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Lets commands and sessions in other processes reach a volume that this process has open, each on a thread of its own. */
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

    /** Those of the clients that belong to a session, and that it can lose between two requests without harm. */
    @GuardedBy("this")
    private final Set<SocketChannel> dismissible = new HashSet<>();

    @GuardedBy("this")
    private final Map<Long, Joined> sessions = new HashMap<>();

    @GuardedBy("this")
    private @Nullable ServerSocketChannel listener;

    /** A session keeps its handles for as long as it has a connection. */
    private static final class Joined {
        final Handles handles = new Handles(true);
        int connections;
    }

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
        if (!await(some::isEmpty, grace)) {
            some.forEach(ControlServer::hangUp);
            await(some::isEmpty, grace);
        }
    }

    synchronized void listen() throws IOException {
        ServerSocketChannel opened = socket.listen();
        listener = opened;
        Tasks.daemon("varve-control", () -> accept(opened)).start();
    }

    /** Serves until no command and no lease is left, however long that takes; {@code onDelay} runs once if that takes seconds. */
    synchronized void finish(Runnable onDelay) {
        Duration forEver = Duration.ofNanos(Long.MAX_VALUE);
        Set<SocketChannel> all = clients;
        if (!await(() -> areDismissible(all), GRACE)) {
            onDelay.run();
            await(() -> areDismissible(all), forEver);
        }
        stopListening();
        await(all::isEmpty, forEver);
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

    private void serve(SocketChannel channel) {
        Peer peer = new Peer(channel);
        try {
            Service.serve(engine, socket, channel, peer);
        } catch (IOException ignored) {
            // The command has gone away, so the failure cannot be reported.
        } finally {
            hangUp(channel);
            peer.leave();
            peer.leased.close();
            synchronized (this) {
                clients.remove(channel);
                maintaining.remove(channel);
                dismissible.remove(channel);
                notifyAll();
            }
        }
    }

    private synchronized boolean areDismissible(Set<SocketChannel> some) {
        return dismissible.containsAll(some);
    }

    /** Sessions finish the requests that they have sent, and are then dismissed. */
    @GuardedBy("this")
    private void stopListening() {
        if (listener != null) {
            hangUp(listener);
            hangUp(socket::delete);
            listener = null;
            dismissible.forEach(channel -> hangUp(channel::shutdownInput));
        }
    }

    @GuardedBy("this")
    private boolean await(BooleanSupplier done, Duration patience) {
        long start = System.nanoTime();
        try {
            while (!done.getAsBoolean() && System.nanoTime() - start < patience.toNanos()) {
                TimeUnit.NANOSECONDS.timedWait(this, patience.toNanos() - (System.nanoTime() - start));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return done.getAsBoolean();
    }

    private static void hangUp(Closeable end) {
        try {
            end.close();
        } catch (IOException ignored) {
            // No data depends on it, and the next owner replaces a socket that is left.
        }
    }

    /** One connection. Only its own thread calls it. */
    private final class Peer implements Service.Host {
        private final SocketChannel channel;
        private final Handles leased = new Handles(true);
        private Protocol.@Nullable Member member;
        private @Nullable Joined session;

        Peer(SocketChannel channel) {
            this.channel = channel;
        }

        @Override
        public @Nullable Handles admit(Request<?, ?> request, Protocol.@Nullable Member next) {
            boolean wasLeased = isLeased();
            if (wasLeased && (next == null || !next.leased())) {
                leased.close();
            }
            synchronized (ControlServer.this) {
                if (next != null && listener == null && !wasLeased) {
                    return null;
                }
                if (request.isMaintenance()) {
                    maintaining.add(channel);
                }
                if (next == null) {
                    return leased;
                }
                member = next;
                if (session == null) {
                    session = sessions.computeIfAbsent(next.session(), unused -> new Joined());
                    session.connections++;
                }
                if (next.leased() || request.isMaintenance()) {
                    dismissible.remove(channel);
                } else if (dismissible.add(channel)) {
                    ControlServer.this.notifyAll();
                }
                return next.leased() ? leased : session.handles;
            }
        }

        /** Idle connections may take half of the budget, so that there is always room for a command. */
        @Override
        public boolean keeps() {
            synchronized (ControlServer.this) {
                boolean crowded = clients.size() > engine.store().budget().commands() / 2;
                if (crowded && !isLeased() && requireNonNull(session).connections > 1) {
                    leave();
                    return false;
                }
                return isLeased() || listener != null;
            }
        }

        void leave() {
            Joined left = session;
            session = null;
            synchronized (ControlServer.this) {
                if (left == null || --left.connections > 0) {
                    return;
                }
                sessions.remove(requireNonNull(member).session());
            }
            left.handles.close();
        }

        private boolean isLeased() {
            return member != null && member.leased();
        }
    }
}
