package dev.varve.cli.admin;

import dev.varve.cli.command.Words;
import dev.varve.engine.Verifications;
import dev.varve.engine.VolumeStats;
import dev.varve.mirror.BucketMirror;
import dev.varve.parity.Parity;
import java.nio.file.Path;
import java.util.HexFormat;

/** A volume's totals in Prometheus's text format. All are gauges, since a collection recounts even the savings. */
final class Metrics {
    private final StringBuilder text = new StringBuilder();
    private final String volume;

    private Metrics(Path volume) {
        this.volume = label("volume", volume.toString());
    }

    /** The exporter refuses files that describe one metric differently, so the help must not name the volume. */
    static String of(Path volume, VolumeStats stats) {
        Metrics metrics = new Metrics(volume);
        metrics.gauge("files", "Files in the volume.", stats.files());
        metrics.gauge("folders", "Folders in the volume.", stats.folders());
        metrics.gauge("logical_bytes", "The sizes of all files.", stats.logicalBytes());
        metrics.gauge("stored_bytes", "What the volume takes, journal and index included.", stats.storedBytes());
        metrics.saved(stats.saved());
        metrics.gauge("journal_bytes", "What the journal takes.", stats.journalBytes());
        metrics.gauge("index_bytes", "What the index takes.", stats.indexBytes());
        metrics.gauge("audit_bytes", "The audit log before compression.", stats.auditBytes());
        metrics.gauge("reserve_bytes", "Space set aside for a full disk.", stats.reserveBytes());
        Verifications.Summary verification = stats.verification();
        metrics.gauge(
                "oldest_verification_age_seconds",
                "The longest that a pack has gone without being verified.",
                verification.ageSeconds());
        metrics.gauge(
                "unverified_bytes", "Bytes of packs that no check has verified yet.", verification.unverifiedBytes());
        metrics.gauge("damaged_packs", "Packs that were damaged when last checked.", verification.damagedPacks());
        metrics.gauge(
                "warnings",
                "Problems that need an operator; varve stats names them.",
                stats.warnings().size());
        VolumeStats.Former former = stats.former();
        if (former != null) {
            metrics.gauge("former_versions", "Former versions of files, folders and links.", former.versions());
            metrics.gauge("former_versions_logical_bytes", "The sizes of all former versions.", former.logicalBytes());
            metrics.gauge(
                    "former_versions_kept_bytes", "Stored bytes that only former versions keep.", former.keptBytes());
        }
        VolumeStats.Unpacked unpacked = stats.unpacked();
        if (unpacked != null) {
            metrics.gauge("unpacked_bytes", "The sizes of the unpacked files.", unpacked.bytes());
            metrics.gauge("unpacked_saved_bytes", "What sharing their text has saved.", unpacked.savedBytes());
        }
        Parity.Summary parity = stats.parity();
        if (parity != null) {
            metrics.gauge("parity_percent", "The parity that new packs get.", parity.percent());
            metrics.gauge("parity_bytes", "What the parity takes.", parity.bytes());
            metrics.gauge("parity_unprotected_bytes", "Bytes of packs that have no parity.", parity.unprotectedBytes());
        }
        BucketMirror.Status remote = stats.remote();
        if (remote != null) {
            metrics.remote(remote);
        }
        metrics.replicas(stats);
        return metrics.text.toString();
    }

    private void replicas(VolumeStats stats) {
        String name = "replica_age_seconds";
        if (!stats.replicas().isEmpty()) {
            describe(name, "How long ago the volume was in the state that a replica holds.");
        }
        for (VolumeStats.ReplicaAge replica : stats.replicas()) {
            String target = label("target", replica.target());
            sample(
                    name,
                    replica.ageSeconds(),
                    replica.endpoint().isEmpty() ? target : target + "," + label("endpoint", replica.endpoint()));
        }
        Long age = stats.stateAgeSeconds();
        if (age != null) {
            gauge("replica_state_age_seconds", "On a replica: how long ago its volume was in this state.", age);
        }
    }

    private void saved(VolumeStats.Saved saved) {
        String name = "saved_bytes";
        describe(name, "Bytes saved, by level.");
        Words.levels(saved).forEach((level, bytes) -> sample(name, bytes, label("level", level)));
    }

    private void remote(BucketMirror.Status remote) {
        describe("remote_info", "The volume's bucket, and this folder's role.");
        sample("remote_info", 1, label("url", remote.url()), label("role", remote.role()));
        gauge("remote_epoch", "The writer's epoch.", remote.epoch());
        gauge("remote_pending_bytes", "What is still to be uploaded.", remote.pendingBytes());
        gauge("remote_synced", "1 if the bucket holds everything, else 0.", remote.synced() ? 1 : 0);
        gauge("remote_cache_bytes", "What the cache of packs takes.", remote.cacheBytes());
        gauge("remote_cache_limit_bytes", "What the cache of packs may take.", remote.cacheLimit());
    }

    private void gauge(String name, String help, long value) {
        describe(name, help);
        sample(name, value);
    }

    private void describe(String name, String help) {
        text.append("# HELP varve_" + name + " " + help + "\n# TYPE varve_" + name + " gauge\n");
    }

    private void sample(String name, long value, String... labels) {
        text.append("varve_" + name + "{" + volume);
        for (String label : labels) {
            text.append(',').append(label);
        }
        text.append("} " + value + "\n");
    }

    /** The format has no escape for control characters other than a newline, so those become the text {@code \xNN}. */
    private static String label(String name, String value) {
        StringBuilder label = new StringBuilder(name + "=\"");
        for (int at = 0; at < value.length(); at++) {
            char next = value.charAt(at);
            switch (next) {
                case '\n' -> label.append("\\n");
                case '"', '\\' -> label.append('\\').append(next);
                default ->
                    label.append(
                            Character.isISOControl(next)
                                    ? "\\\\x" + HexFormat.of().toHexDigits((byte) next)
                                    : next);
            }
        }
        return label.append('"').toString();
    }
}
