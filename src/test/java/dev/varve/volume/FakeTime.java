package dev.varve.volume;

import dev.varve.namespace.rules.HostTime;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Host clocks that move only when a test says so. */
public final class FakeTime implements HostTime {
    private final AtomicLong wall =
            new AtomicLong(Instant.parse("2030-01-01T00:00:00Z").toEpochMilli());
    private final AtomicLong uptime = new AtomicLong(1000);
    private final AtomicInteger boots = new AtomicInteger();

    public void pass(Duration time) {
        wall.addAndGet(time.toMillis());
        uptime.addAndGet(time.toMillis());
    }

    /** Moves the wall clock alone. */
    public void jump(Duration time) {
        wall.addAndGet(time.toMillis());
    }

    public void reboot(Duration downtime) {
        jump(downtime);
        uptime.set(1000);
        boots.incrementAndGet();
    }

    @Override
    public Instant now() {
        return Instant.ofEpochMilli(wall.get());
    }

    @Override
    public long uptime() {
        return uptime.get();
    }

    @Override
    public String bootId() {
        return "boot " + boots.get();
    }
}
