package dev.varve.volume;

import dev.varve.control.Session;
import dev.varve.control.StatsRequest;
import dev.varve.engine.VolumeStats;
import dev.varve.parity.Parity;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/** A volume's totals at one moment, as {@code varve stats} shows them. Immutable. */
public final class Statistics {
    private final VolumeStats stats;

    /** The ways in which a volume saves space. Later releases may add some. */
    public enum Saving {
        /** Files whose whole content was stored already. */
        OBJECT,
        /** Segments that were stored already. */
        SEGMENT,
        /** Blocks of 4 KiB that were stored already. */
        BLOCK,
        /** Other bytes that are copied from similar data. */
        DEVIATION,
        /** Runs of zeros. */
        ZERO,
        /** Compression of all that is left. */
        COMPRESSION
    }

    private Statistics(VolumeStats stats) {
        this.stats = stats;
    }

    static Statistics of(Session session) throws IOException {
        return new Statistics(session.call(new StatsRequest()));
    }

    /** The regular files, one with several names counting once. */
    public long files() {
        return stats.files();
    }

    /** The folders, without the root. */
    public long folders() {
        return stats.folders();
    }

    /** The sizes of all files. */
    public long logicalBytes() {
        return stats.logicalBytes();
    }

    /** What the volume takes, with its metadata and with garbage not yet collected. */
    public long storedBytes() {
        return stats.storedBytes();
    }

    /** The former versions of files, folders and links. */
    public long formerVersions() {
        VolumeStats.Former former = stats.former();
        return former == null ? 0 : former.versions();
    }

    /** The stored bytes that only former versions keep. In a large volume it is estimated from samples. */
    public long formerVersionBytes() {
        VolumeStats.Former former = stats.former();
        return former == null ? 0 : former.keptBytes();
    }

    /** Counted as data arrives; a collection recounts it for what is left. */
    public long savedBytes(Saving saving) {
        VolumeStats.Saved saved = stats.saved();
        return switch (saving) {
            case OBJECT -> saved.object();
            case SEGMENT -> saved.segment();
            case BLOCK -> saved.block();
            case DEVIATION -> saved.deviation();
            case ZERO -> saved.zero();
            case COMPRESSION -> saved.compression();
        };
    }

    /** The sizes of the files whose deflate streams are stored as text. Equal ones count once. */
    public long unpackedBytes() {
        VolumeStats.Unpacked unpacked = stats.unpacked();
        return unpacked == null ? 0 : unpacked.bytes();
    }

    /** The share of {@link #unpackedBytes} whose text was stored already. It is part of {@link #savedBytes}. */
    public long savedByUnpacking() {
        VolumeStats.Unpacked unpacked = stats.unpacked();
        return unpacked == null ? 0 : unpacked.savedBytes();
    }

    /** The longest that a pack has gone without being verified. One that never was counts from when it was written. */
    public Duration oldestVerificationAge() {
        return Duration.ofSeconds(stats.verification().ageSeconds());
    }

    /** The stored bytes that no check has verified yet. */
    public long unverifiedBytes() {
        return stats.verification().unverifiedBytes();
    }

    /** The packs that were damaged when they were last checked. */
    public long damagedPacks() {
        return stats.verification().damagedPacks();
    }

    /** What the parity takes; it is part of {@link #storedBytes}. */
    public long parityBytes() {
        Parity.Summary parity = stats.parity();
        return parity == null ? 0 : parity.bytes();
    }

    /** The bytes of the packs that lack parity, on a volume that has or had any; otherwise 0. */
    public long bytesLackingParity() {
        Parity.Summary parity = stats.parity();
        return parity == null ? 0 : parity.unprotectedBytes();
    }

    /**
     * For each replica that was made from this folder, how long ago the volume was in the state that it holds. A key is a
     * {@link ReplicaTarget#toString}; of buckets that differ only in their server, the oldest counts.
     */
    public Map<String, Duration> replicaAges() {
        Map<String, Duration> ages = new TreeMap<>();
        for (VolumeStats.ReplicaAge replica : stats.replicas()) {
            ages.merge(
                    replica.target(),
                    Duration.ofSeconds(replica.ageSeconds()),
                    BinaryOperator.maxBy(Duration::compareTo));
        }
        return ages;
    }

    /** For a replica in a folder: how long ago its volume was in the state that it holds. */
    public Optional<Duration> stateAge() {
        return Optional.ofNullable(stats.stateAgeSeconds()).map(Duration::ofSeconds);
    }

    /** What an operator should know, one line each. The wording may change. */
    public List<String> warnings() {
        return List.copyOf(stats.warnings());
    }

    @Override
    public String toString() {
        return files() + " files, " + logicalBytes() + " bytes stored in " + storedBytes();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Statistics that && stats.equals(that.stats);
    }

    @Override
    public int hashCode() {
        return stats.hashCode();
    }
}
