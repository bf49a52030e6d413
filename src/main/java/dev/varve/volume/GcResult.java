package dev.varve.volume;

import dev.varve.gc.GcReport;
import java.util.List;

/** What {@link Volume#gc} did. Immutable. */
public final class GcResult {
    private final GcReport report;

    GcResult(GcReport report) {
        this.report = report;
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
}
