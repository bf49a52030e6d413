package dev.varve.control;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A run of calls that all reach one owner, because each builds on what those before left in its memory. An owner that
 * is closing gives leases a few seconds to end. If it goes away sooner, every further call fails with {@link
 * Reason#DISCONNECTED}. Closing the lease closes the handles that it opened. Thread-safe.
 */
public final class Lease implements Closeable {
    /** The handles, if this process is the owner. */
    final Handles handles = new Handles(false);

    private final Session session;

    @GuardedBy("this")
    private @Nullable Wire wire;

    @GuardedBy("this")
    private boolean lost;

    private volatile boolean used;

    Lease(Session session) {
        this.session = session;
    }

    public <R> R call(Operation<R> operation) throws IOException {
        SessionClient<Request.None> client = new SessionClient<>(none -> {});
        synchronized (this) {
            if (wire != null) {
                return callAgain(wire, operation, client);
            }
            if (!session.isOwner()) {
                return session.dispatch(operation, client, this, true);
            }
        }
        return session.dispatch(operation, client, this, true);
    }

    /** Whether any call has reached an owner. */
    public boolean isUsed() {
        return used;
    }

    @Override
    public synchronized void close() {
        handles.close();
        if (wire != null && !lost) {
            lost = true;
            session.release(wire);
        }
    }

    /** Notes that a call has gone to this process, or else over a wire, which may not have survived it. */
    void bind(@Nullable Wire reached, boolean intact) {
        used = true;
        if (reached != null) {
            synchronized (this) {
                wire = reached;
                lost = !intact;
            }
        }
    }

    @GuardedBy("this")
    private <R> R callAgain(Wire bound, Operation<R> operation, Client<Request.None> client) throws IOException {
        session.checkOpen();
        if (lost) {
            throw session.cutOff(null);
        }
        try {
            return session.callOver(bound, operation, client, this);
        } catch (Wire.LostException e) {
            session.checkOpen();
            throw session.cutOff(e);
        }
    }
}
