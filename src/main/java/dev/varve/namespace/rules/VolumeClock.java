package dev.varve.namespace.rules;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The volume's time, which a wrong host clock cannot turn back or rush forward. While the volume is open it follows
 * the host's monotonic clock. Between opens it believes the host's wall clock only as far as is plausible.
 *
 * <p>It gives two times: {@link #elapsed} times sealing and locking, where early is safe; {@link #trusted} ends
 * retention, where late is safe. Thread-safe.
 */
public final class VolumeClock {
    /** Across a restart of the host, a longer gap than this must be confirmed. */
    private static final long PLAUSIBLE_DOWNTIME = TimeUnit.DAYS.toMillis(7);
    /** Without a restart the gap is known, and the wall clock may differ from it by this much. */
    private static final long TOLERANCE = TimeUnit.MINUTES.toMillis(1);

    /** A host's date that is further than this from the volume's is not written into the history. */
    private static final long ABSURD = TimeUnit.DAYS.toMillis(366);

    private final HostTime host;
    private final String bootId;
    private final boolean gapUnknown;
    private volatile long elapsedAtZero;
    private volatile long trustedAtZero;

    /** Continues from a stored reading, or starts a new clock. If the gap is unknown, files that were due to seal or lock have. */
    public VolumeClock(HostTime host, byte @Nullable [] stored, Policy policy) throws VarveException {
        this.host = host;
        this.bootId = host.bootId();
        long uptime = host.uptime();
        long wall = host.now().toEpochMilli();
        long elapsed = 1;
        long trusted = wall;
        boolean unknown = false;
        if (stored != null) {
            Decoder in = new Decoder(stored);
            elapsed = in.varint();
            trusted = in.signed();
            long wallGap = wall - in.signed();
            long gap = uptime - in.signed();
            boolean sameBoot = !bootId.isEmpty() && bootId.equals(new String(in.sized(), UTF_8)) && gap >= 0;
            elapsed += sameBoot
                    ? gap
                    : Math.max(
                            wallGap,
                            policy.grace().millis()
                                    + (wallGap < 0 ? policy.lockAfter().millis() : 0));
            unknown = !sameBoot && wallGap < 0;
            trusted += sameBoot ? gap : 0;
            if (!sameBoot && wall > trusted && wall - trusted <= PLAUSIBLE_DOWNTIME) {
                // Only the downtime is believed, and not a jump that the volume had doubted before it.
                trusted = Math.min(wall, trusted + Math.max(0, wallGap));
            }
            if (Math.abs(wall - trusted) <= TOLERANCE) {
                // Within one boot only a step back is taken, or many small steps could add up to a jump.
                trusted = sameBoot ? Math.min(trusted, wall) : wall;
            }
        }
        gapUnknown = unknown;
        elapsedAtZero = elapsed - uptime;
        trustedAtZero = trusted - uptime;
    }

    /** The host's wall clock, for the times that files show. */
    public Instant now() {
        return host.now();
    }

    /**
     * The time for the history. Users name moments by the host's clock, so it is that. But the history never runs
     * backwards, so one absurd date would otherwise spoil all that follow.
     */
    public Instant historyTime() {
        Instant now = host.exactNow();
        long own = trustedAtZero + host.uptime();
        return Math.abs(now.toEpochMilli() - own) <= ABSURD ? now : Instant.ofEpochMilli(own);
    }

    /** The time up to which retention counts as served: the earlier of the volume's and the host's. */
    Instant trusted() {
        return Instant.ofEpochMilli(
                Math.min(trustedAtZero + host.uptime(), host.now().toEpochMilli()));
    }

    /** The time from which new retention counts: the later of the two. */
    public Instant latest() {
        return Instant.ofEpochMilli(
                Math.max(trustedAtZero + host.uptime(), host.now().toEpochMilli()));
    }

    /** How far the host's clock is ahead of the volume's (behind, if negative), or zero if they agree. */
    public Duration disagreement() {
        long difference = host.now().toEpochMilli() - trustedAtZero - host.uptime();
        return Duration.ofMillis(Math.abs(difference) <= TOLERANCE ? 0 : difference);
    }

    /** The reading to store. */
    public byte[] encode() {
        long uptime = host.uptime();
        Encoder out = new Encoder().varint(elapsedAtZero + uptime).signed(trustedAtZero + uptime);
        return out.signed(host.now().toEpochMilli())
                .signed(uptime)
                .sized(bootId.getBytes(UTF_8))
                .toBytes();
    }

    /** Milliseconds since the volume was made, or more; never less than before. */
    public long elapsed() {
        return elapsedAtZero + host.uptime();
    }

    /** The elapsed time by which a file that is closed now has sealed and locked. */
    public long dueBy(Policy policy) {
        return elapsed() + policy.grace().millis() + policy.lockAfter().millis();
    }

    /** At opening: if it is unknown how long the volume was closed, this elapsed time counts as having come. */
    public void assumePassed(long moment) {
        if (gapUnknown) {
            elapsedAtZero = Math.max(elapsedAtZero, moment - host.uptime());
        }
    }

    /** Takes the host's clock as right. */
    public void confirm() {
        trustedAtZero = host.now().toEpochMilli() - host.uptime();
    }
}
