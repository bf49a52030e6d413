package dev.varve.mirror;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Tells when a sync is overdue, whether it fails, hangs or is merely slow. Thread-safe. */
final class SyncWatch {
    private final LongSupplier nanos;
    private final long allowedMillis;
    private volatile long syncedAt;

    /** A sync may take a period and a time-out beyond the period after which it is due. */
    SyncWatch(RemoteSettings settings, LongSupplier nanos) {
        this.nanos = nanos;
        this.allowedMillis =
                2 * settings.syncEvery().millis() + settings.timeout().millis();
        this.syncedAt = nanos.getAsLong();
    }

    /** A sync has ended well, or none is needed. */
    void reset() {
        syncedAt = nanos.getAsLong();
    }

    @Nullable
    String warning() {
        long millis = TimeUnit.NANOSECONDS.toMillis(nanos.getAsLong() - syncedAt);
        return millis <= allowedMillis
                ? null
                : "the sync with the bucket is overdue: none has finished for " + millis / 1000 + " s";
    }
}
