package dev.varve.volume;

import dev.varve.replica.Replicator;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@link Volume#replicate} did. Immutable. */
public final class ReplicationResult {
    private final Replicator.Report report;

    ReplicationResult(Replicator.Report report) {
        this.report = report;
    }

    /** Whether the replica had no state before. */
    public boolean created() {
        return report.created();
    }

    /** The bytes of the files that the replica lacked. */
    public long sentBytes() {
        return report.sentBytes();
    }

    /** The packs, parity and journal files that the replica has gained. */
    public long sentFiles() {
        return report.sentFiles();
    }

    /** The files that only the replica's earlier states needed, and that are gone now. */
    public long deletedFiles() {
        return report.deletedFiles();
    }

    /** When the volume was in the state that the replica now holds. */
    public Instant time() {
        return report.time();
    }

    /** What an operator should know, one line each. The wording may change. */
    public List<String> warnings() {
        return List.copyOf(report.warnings());
    }

    @Override
    public String toString() {
        return sentBytes() + " bytes sent in " + sentFiles() + " files";
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ReplicationResult that && report.equals(that.report);
    }

    @Override
    public int hashCode() {
        return report.hashCode();
    }
}
