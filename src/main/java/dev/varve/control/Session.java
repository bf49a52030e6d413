package dev.varve.control;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.inode.Caller;
import dev.varve.storage.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * An application's way to a volume, for any number of requests and threads. They run in this process if it owns the
 * volume, and otherwise go through the owner's socket, each on a connection that it has to itself meanwhile.
 *
 * <p>When the owner goes away, the next request finds the new one or makes this process the owner. A request is sent
 * again if it had not begun or changes nothing; any other fails with {@link Reason#DISCONNECTED}. Interrupts are kept
 * for later.
 */
public final class Session implements Closeable {
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** How long a busy owner may take to greet, before the session looks whether it is still the owner. */
    private static final Duration GREETING = Duration.ofSeconds(2);

    /** The files that are open for reading, if this process is the owner. */
    final Handles handles = new Handles(false);

    private final Path folder;
    private final Terms terms;
    private final Caller caller = Caller.self();
    private final long id = ThreadLocalRandom.current().nextLong();
    private final Set<Wire> wires = ConcurrentHashMap.newKeySet();
    private final Deque<Wire> idle = new ConcurrentLinkedDeque<>();

    /** Set under this session's monitor, and never unset. */
    private volatile @Nullable Owner owner;

    private volatile boolean closed;

    /**
     * How a session behaves.
     *
     * @param engine how this process opens the volume if it becomes the owner
     * @param readOnly whether the session refuses changes, whatever the owner allows
     * @param patience how long a request waits for the volume to have an owner that answers
     */
    public record Terms(EngineOptions engine, boolean readOnly, boolean mayOwn, Duration patience) {}

    private Session(Path folder, Terms terms) throws IOException {
        this.folder = folder.toRealPath();
        this.terms = terms;
    }

    /** Makes this process the owner. {@link Reason#BUSY} if there is one. */
    public static Session own(Path folder, EngineOptions options) throws IOException {
        Owner opened = Owner.open(folder, options);
        Session session = new Session(folder, new Terms(options, false, true, Duration.ZERO));
        session.owner = opened;
        return session;
    }

    /** Reaches the owner, or makes this process the owner if there is none. */
    public static Session connect(Path folder, Terms terms) throws IOException {
        VolumeFolder.read(folder);
        Session session = new Session(folder, terms);
        try {
            session.call(new Query.Now());
            return session;
        } catch (IOException | RuntimeException e) {
            session.close();
            throw e;
        }
    }

    /** The volume's real path. */
    public Path folder() {
        return folder;
    }

    public boolean isOwner() {
        return owner != null;
    }

    public boolean isOpen() {
        return !closed;
    }

    /** Whether every change is refused, by the session's terms or by the volume. */
    public boolean isReadOnly() throws IOException {
        return terms.readOnly() || call(new Query.Status()).readOnly();
    }

    /** If the request reports problems, the first is thrown once it has done all else. */
    public <R> R call(Request<Request.None, R> request) throws IOException {
        return call(request, new SessionClient<>(none -> {}));
    }

    public <I, R> R call(Request<I, R> request, SessionClient<I> client) throws IOException {
        R result = dispatch(request, client, null, true);
        client.throwProblem();
        return result;
    }

    /** Close it. */
    public Lease lease() {
        return new Lease(this);
    }

    public void checkOpen() throws VarveException {
        if (closed) {
            throw new VarveException(Reason.CLOSED, "the volume is closed");
        }
    }

    /** Refuses a session that is closed, or whose terms allow no change. */
    public void checkWritable() throws VarveException {
        checkOpen();
        if (terms.readOnly()) {
            throw new VarveException(Reason.READ_ONLY, "the volume is open read-only");
        }
    }

    /** Requests that are under way, and all later ones, fail with {@link Reason#CLOSED}. */
    @Override
    public void close() throws IOException {
        closed = true;
        wires.forEach(this::discard);
        synchronized (this) {
            if (owner != null) {
                owner.close();
            }
        }
    }

    /** Runs a request wherever the owner is. Unless {@code patient}, it does not wait for there to be one. */
    <I, R> R dispatch(Request<I, R> request, Client<I> client, @Nullable Lease lease, boolean patient)
            throws IOException {
        if (request.changes()) {
            checkWritable();
        }
        while (true) {
            // Maintenance may leave its wire in any state, and the session's handles need one that lasts.
            Wire wire = reach(request.isMaintenance(), patient ? terms.patience() : Duration.ZERO);
            if (wire == null) {
                if (lease != null) {
                    lease.bind(null, true);
                }
                return requireNonNull(owner).run(request, caller, client, lease == null ? handles : lease.handles);
            }
            try {
                return callOver(wire, request, client, lease);
            } catch (RemoteCall.NotBegunException ignored) {
                // The next owner gets it.
            } catch (Wire.LostException e) {
                checkOpen();
                if (request.changes() || request.isMaintenance() || lease != null) {
                    throw cutOff(e);
                }
            }
        }
    }

    /** Afterwards the wire is the lease's, idle, or closed. An owner that closes the volume meanwhile counts as lost. */
    <I, R> R callOver(Wire wire, Request<I, R> request, Client<I> client, @Nullable Lease lease) throws IOException {
        RemoteCall<I, R> call = new RemoteCall<>(wire, request, client);
        boolean begun = true;
        boolean closing = false;
        try {
            return call.run(caller, new Protocol.Member(id, lease != null));
        } catch (RemoteCall.NotBegunException e) {
            begun = false;
            throw e;
        } catch (VarveException e) {
            closing = call.hasEnded() && e.reason() == Reason.CLOSED;
            throw closing ? new Wire.LostException(String.valueOf(e.getMessage()), e) : e;
        } finally {
            boolean intact = call.hasEnded() && !closing && !request.isMaintenance();
            if (lease != null && (begun || lease.isUsed())) {
                lease.bind(wire, intact);
            }
            if (!intact) {
                discard(wire);
            } else if (lease == null) {
                idle.push(wire);
            }
        }
    }

    /** Takes a wire back from a lease. The first request without the lease tells the owner. */
    void release(Wire wire) {
        try {
            callOver(wire, new Query.Now(), new SessionClient<>(none -> {}), null);
        } catch (IOException ignored) {
            // The wire is closed, which ends the lease too.
        }
    }

    /** Closes a file that is open for reading. */
    void closeHandle(long handle) throws IOException {
        if (owner != null) {
            handles.close(handle);
        } else if (!wires.isEmpty()) {
            try {
                dispatch(new FileOperation.Close(handle), new SessionClient<>(none -> {}), null, false);
            } catch (VarveException ignored) {
                // The handle has gone with its owner, or with this session.
            }
        }
    }

    VarveException cutOff(@Nullable IOException cause) {
        return new VarveException(
                Reason.DISCONNECTED,
                "cut off, because the process that had " + VolumeFolder.shown(folder)
                        + " open has closed it or died; a change may or may not have been made",
                cause);
    }

    /** A wire to the owner, or null if that is this process. */
    private @Nullable Wire reach(boolean fresh, Duration patience) throws IOException {
        checkOpen();
        if (owner != null) {
            return null;
        }
        Wire wire = fresh ? null : idle.poll();
        if (wire != null) {
            return wire;
        }
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                wire = dial();
                if (wire != null || (terms.mayOwn() && takeOver())) {
                    return wire;
                }
                checkOpen();
                if (Duration.ofNanos(System.nanoTime() - start).compareTo(patience) >= 0) {
                    throw new VarveException(
                            Reason.BUSY,
                            "no owner of the volume " + VolumeFolder.shown(folder) + " answers"
                                    + (terms.mayOwn() ? ", and it is still in use" : "") + "; try again later");
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private @Nullable Wire dial() throws IOException {
        Wire wire = owner != null ? null : Connection.reachOwner(folder, GREETING);
        if (wire != null) {
            wires.add(wire);
            try {
                wire.ignoreInterrupts();
                checkOpen();
            } catch (IOException e) {
                discard(wire);
                checkOpen();
                throw e;
            }
        }
        return wire;
    }

    private synchronized boolean takeOver() throws IOException {
        checkOpen();
        if (owner == null) {
            owner = Failures.unless(Reason.BUSY, () -> Owner.open(folder, terms.engine()));
        }
        for (Wire stale = owner == null ? null : idle.poll(); stale != null; stale = idle.poll()) {
            discard(stale);
        }
        return owner != null;
    }

    private void discard(Wire wire) {
        wires.remove(wire);
        try {
            wire.close();
        } catch (IOException ignored) {
            // No data depends on it.
        }
    }
}
