package dev.varve.volume;

import dev.varve.check.CheckReport;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The totals of {@link Volume#check} or {@link Volume#repair}. Immutable. */
public final class CheckResult {
    private final CheckReport report;

    private final long damagedFilesLeft;

    CheckResult(CheckReport report) {
        this(report, report.damagedFiles());
    }

    CheckResult(CheckReport report, long damagedFilesLeft) {
        this.damagedFilesLeft = damagedFilesLeft;
        this.report = report;
    }

    /** Whether nothing was found. A repair that found something is not clean, even if it mended all. */
    public boolean isClean() {
        return report.isClean();
    }

    /** The files that were checked; none in a check for a time, which goes by packs. */
    public long files() {
        return report.files();
    }

    /** The names under which content cannot be read whole. */
    public long damagedFiles() {
        return report.damagedFiles();
    }

    /** Those that a repair from another copy could not heal. For any other call, it is {@link #damagedFiles}. */
    public long damagedFilesLeft() {
        return damagedFilesLeft;
    }

    /** The content that was read and verified, shared segments counting once. */
    public long verifiedBytes() {
        return report.bytes();
    }

    /** The packs that were verified or found damaged; none in a check of paths. */
    public long packs() {
        return report.packs();
    }

    /** The packs that a check for a time did not get to. The next one begins with them. */
    public long packsLeft() {
        return report.packsLeft();
    }

    /** What a repair did, and what is left to do, one line each. The wording may change. */
    public List<String> advice() {
        return List.copyOf(report.advice());
    }

    @Override
    public String toString() {
        return files() + " files, " + damagedFiles() + " damaged, " + report.findings() + " findings";
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CheckResult that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    private List<?> values() {
        return List.of(report, damagedFilesLeft);
    }
}
