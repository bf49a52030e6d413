package dev.varve.engine;

import dev.varve.VarveException;
import dev.varve.commit.Loss;
import dev.varve.folder.Disk;
import dev.varve.folder.Feature;
import dev.varve.index.Counter;
import dev.varve.index.Index;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.Replica;
import dev.varve.parity.Parity;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A volume's totals. The savings are counted as data arrives; a collection recounts them for what is left.
 *
 * @param logicalBytes the sizes of all files, a file with several names counting once
 * @param storedBytes the apparent size of the volume's folder; with a remote, its packs count instead of the cache
 * @param auditBytes the audit log before compression
 * @param reserveBytes the space set aside for a full disk, which is no part of {@code storedBytes}
 * @param former null for a volume that keeps no versions
 * @param unpacked null for a volume that never had the feature
 * @param parity null for a volume that never had any
 * @param remote null for a volume that has none
 * @param replicas those that have been made from this folder
 * @param stateAgeSeconds for a replica in a folder, how long ago its volume was in the state that it holds; else null
 * @param warnings what an operator should know, one line each
 */
public record VolumeStats(
        long files,
        long folders,
        long logicalBytes,
        long storedBytes,
        long journalBytes,
        long indexBytes,
        long auditBytes,
        long reserveBytes,
        Saved saved,
        @Nullable Former former,
        @Nullable Unpacked unpacked,
        Verifications.Summary verification,
        Parity.@Nullable Summary parity,
        BucketMirror.@Nullable Status remote,
        List<ReplicaAge> replicas,
        @Nullable Long stateAgeSeconds,
        List<String> warnings) {
    /** How long ago the volume was in the state that a replica holds. The other fields are a {@link Replicas.Entry}'s. */
    public record ReplicaAge(String target, String endpoint, long ageSeconds) {}

    /** The bytes saved, by level. */
    public record Saved(long object, long segment, long block, long deviation, long zero, long compression) {}

    /**
     * The former versions.
     *
     * @param logicalBytes their sizes, which are no part of the volume's
     * @param keptBytes the stored bytes that only they keep; 0 unless {@code capacity} has worked that out
     */
    public record Former(long versions, long logicalBytes, long keptBytes) {}

    /**
     * The files whose deflate streams are stored as text. Equal ones count once.
     *
     * @param bytes their sizes
     * @param textBytes their sizes with the streams inflated
     * @param correctionBytes what it takes besides the text to make them again, before compression
     * @param savedBytes the share of their sizes whose text was stored already; it is part of the savings by level
     */
    public record Unpacked(long bytes, long textBytes, long correctionBytes, long savedBytes) {
        static Unpacked of(Index index) {
            return new Unpacked(
                    index.count(Counter.UNPACKED_BYTES),
                    index.count(Counter.UNPACKED_TEXT),
                    index.count(Counter.UNPACKED_CORRECTIONS),
                    index.count(Counter.UNPACKED_SAVED));
        }
    }

    static VolumeStats of(Engine engine, long keptByFormerVersions) throws IOException {
        Index index = engine.index();
        List<String> warnings = new ArrayList<>();
        VarveException failure = engine.committer().failure();
        if (failure != null) {
            warnings.add(String.valueOf(failure.getMessage()));
        }
        Loss loss = engine.loss();
        if (loss != null) {
            warnings.add(loss + ": nothing can be deleted or collected until `varve check --repair --accept-loss`");
        }
        Duration jump = engine.namespace().clock().disagreement();
        boolean keepsVersions = engine.namespace().versions().areKept();
        if (!jump.isZero() && (keepsVersions || index.count(Counter.EVER_PROTECTED) > 0)) {
            warnings.add(
                    "the host's clock is " + jump.abs().toMinutes() + " minutes "
                            + (jump.isNegative() ? "behind" : "ahead of")
                            + " the volume's, and retention ends by the earlier; if the host is right, run `varve clock --confirm`");
        }
        Verifications.Summary verification = engine.verifications().summary();
        long damaged = verification.damagedPacks();
        if (damaged > 0) {
            warnings.add(damaged + (damaged == 1 ? " pack was" : " packs were")
                    + " damaged when last checked; `varve check` names the affected files");
        }
        Parity.Summary parity = engine.parity().summary();
        if (parity != null && parity.percent() > 0 && parity.unprotectedPacks() > 0) {
            warnings.add(parity.unprotectedPacks() + (parity.unprotectedPacks() == 1 ? " pack has" : " packs have")
                    + " no parity; `varve check --repair` writes it");
        }
        BucketMirror mirror = engine.mirror();
        BucketMirror.Status remote = mirror == null ? null : mirror.status();
        if (remote != null && remote.problem() != null) {
            warnings.add(remote.problem());
        }
        Replica replica = engine.replica();
        String problem = replica == null ? null : replica.problem();
        Instant state = replica == null ? null : replica.time();
        if (problem != null) {
            warnings.add(problem);
        }
        return new VolumeStats(
                index.count(Counter.FILES),
                index.count(Counter.FOLDERS),
                index.count(Counter.LOGICAL_BYTES),
                remote == null
                        ? Disk.bytesIn(engine.folder())
                        : bytesWithRemote(engine) + (parity == null ? 0 : parity.bytes()),
                engine.disk().journalBytes(),
                engine.disk().indexBytes(),
                index.count(Counter.AUDIT_BYTES),
                engine.space().reserveBytes(),
                new Saved(
                        index.count(Counter.SAVED_OBJECT),
                        index.count(Counter.SAVED_SEGMENT),
                        index.count(Counter.SAVED_BLOCK),
                        index.count(Counter.SAVED_DEVIATION),
                        index.count(Counter.SAVED_ZERO),
                        Math.max(0, index.count(Counter.SAVED_COMPRESSION))),
                keepsVersions
                        ? new Former(
                                index.count(Counter.FORMER_VERSIONS),
                                index.count(Counter.FORMER_BYTES),
                                keptByFormerVersions)
                        : null,
                engine.config().has(Feature.UNPACK) ? Unpacked.of(index) : null,
                verification,
                parity,
                remote,
                engine.replicas().list().stream()
                        .map(one -> new ReplicaAge(one.target(), one.endpoint(), age(one.time(), engine)))
                        .toList(),
                state == null ? null : age(state, engine),
                warnings);
    }

    private static long age(Instant time, Engine engine) {
        return Math.max(0, Duration.between(time, engine.time().now()).toSeconds());
    }

    private static long bytesWithRemote(Engine engine) throws IOException {
        long[] total = {engine.disk().journalBytes() + engine.disk().indexBytes()};
        engine.packs().forEach(pack -> total[0] += pack.length());
        return total[0];
    }
}
