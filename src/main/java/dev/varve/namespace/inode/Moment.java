package dev.varve.namespace.inode;

import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Points in a volume's history, as microseconds since 1970. No two changes have the same one. */
public final class Moment {
    /** Later than all others. What still stands lasts until then. */
    public static final long PRESENT = Long.MAX_VALUE;

    public static final long PER_SECOND = 1_000_000;
    public static final long PER_DAY = 86_400 * PER_SECOND;

    /** The last second of the year 9999. */
    private static final Instant LATEST = Instant.ofEpochSecond(253_402_300_799L);

    private Moment() {}

    /** Times outside the years 1970 to 9999 give the first or the last moment of those. */
    public static long of(Instant time) {
        Instant within = time.isBefore(Instant.EPOCH) ? Instant.EPOCH : time.isAfter(LATEST) ? LATEST : time;
        return within.getEpochSecond() * PER_SECOND + within.getNano() / 1000;
    }

    public static Instant toInstant(long moment) {
        return Instant.EPOCH.plus(moment, ChronoUnit.MICROS);
    }
}
