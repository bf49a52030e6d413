package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.rules.VolumeClock;
import java.io.IOException;
import java.time.Instant;

/** Compares the volume's clock with the host's; with {@code confirm}, after taking the host's as right. */
public record ClockRequest(boolean confirm) implements Request<Request.None, ClockRequest.Reading> {
    /** The two are equal unless they are further apart than the volume accepts by itself. */
    public record Reading(Instant host, Instant volume) {}

    @Override
    public boolean changes() {
        return confirm;
    }

    @Override
    public Reading run(Engine engine, Caller caller, Client<None> client) throws IOException {
        VolumeClock clock = engine.namespace().clock();
        if (confirm && !clock.disagreement().isZero()) {
            engine.namespace().retention().confirmClock(caller);
        }
        Instant host = clock.now();
        return new Reading(host, host.minus(clock.disagreement()));
    }
}
