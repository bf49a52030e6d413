package dev.varve.volume;

import dev.varve.control.GcRequest;
import dev.varve.control.Session;
import dev.varve.control.SessionClient;
import dev.varve.gc.GcReport;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@link Volume#gc} did. Immutable. */
public final class GcResult {
    private final GcReport report;

    private GcResult(GcReport report) {
        this.report = report;
    }

    static GcResult run(Session session) throws IOException {
        return new GcResult(session.call(new GcRequest(false), new SessionClient<>(phase -> {})));
    }

    /** By how much the volume shrank; what was written meanwhile counts against it. Never negative. */
    public long freedBytes() {
        return report.freedBytes();
    }

    /** What the volume takes now. */
    public long storedBytes() {
        return report.storedBytes();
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
