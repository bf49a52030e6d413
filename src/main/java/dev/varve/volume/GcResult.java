package dev.varve.volume;

import dev.varve.control.GcRequest;
import dev.varve.control.Session;
import dev.varve.control.SessionClient;
import dev.varve.gc.ColdCollector;
import dev.varve.gc.GcReport;
import dev.varve.namespace.rules.Span;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@link Volume#gc()} did. Immutable. */
public final class GcResult {
    private final GcReport report;

    private GcResult(GcReport report) {
        this.report = report;
    }

    static GcResult run(Session session) throws IOException {
        return run(session, new GcRequest(false, 0, 0));
    }

    static GcResult recompress(Session session, String compression, Duration olderThan) throws IOException {
        int level = Argument.checked(() -> ColdCollector.parseLevel(compression));
        if (olderThan.isNegative() || olderThan.compareTo(Duration.ofMillis(Span.FOREVER.millis())) > 0) {
            throw new IllegalArgumentException("an age must be from 0 to 10,000 years, not " + olderThan);
        }
        return run(session, new GcRequest(false, level, olderThan.toMillis()));
    }

    private static GcResult run(Session session, GcRequest request) throws IOException {
        return new GcResult(session.call(request, new SessionClient<>(phase -> {})));
    }

    /** By how much the volume shrank; what was written meanwhile counts against it. Never negative. */
    public long freedBytes() {
        return report.freedBytes();
    }

    /** What the volume takes now. */
    public long storedBytes() {
        return report.storedBytes();
    }

    /** What the data took before that was compressed at a higher level, with or without gain. */
    public long recompressedBytes() {
        return report.recompressedBytes();
    }

    /** What the higher level saved. */
    public long recompressionSavedBytes() {
        return report.recompressionSavedBytes();
    }

    /** The former versions whose time was up. */
    public long expiredVersions() {
        return report.expiredVersions();
    }

    /** What was left undone, one line each. The wording may change. */
    public List<String> warnings() {
        return List.copyOf(report.notes());
    }

    @Override
    public String toString() {
        return "freed " + freedBytes() + " bytes, leaving " + storedBytes();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof GcResult that && report.equals(that.report);
    }

    @Override
    public int hashCode() {
        return report.hashCode();
    }
}
