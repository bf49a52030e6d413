package dev.varve.cli.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.engine.Verifications;
import dev.varve.engine.VolumeStats;
import dev.varve.mirror.BucketMirror;
import dev.varve.parity.Parity;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MetricsFormatTest {
    @Test
    void everySampleFollowsItsOwnHelpAndTypeAndHasEscapedLabels() {
        BucketMirror.Status remote = new BucketMirror.Status("s3://b/\"p\"", "writer", 3, 10, false, 20, 30, null);
        VolumeStats stats = new VolumeStats(
                1,
                2,
                Long.MAX_VALUE,
                4,
                5,
                6,
                7,
                8,
                new VolumeStats.Saved(1, 2, 3, 4, 5, 6),
                new VolumeStats.Former(12, 13, 14),
                new VolumeStats.Unpacked(15, 16, 17, 18),
                new Verifications.Summary(9, 10, 11),
                new Parity.Summary(5, 12, 1, 13),
                remote,
                List.of(
                        new VolumeStats.ReplicaAge("/r", "", 12),
                        new VolumeStats.ReplicaAge("s3://b", "https://e", 13)),
                14L,
                List.of("late"));
        String text = Metrics.of(Path.of("/a \"b\"\\\nc\u001b} ü"), stats);
        String volume = "{volume=\"/a \\\"b\\\"\\\\\\nc\\\\x1b} ü\"";

        Set<String> described = new HashSet<>();
        String name = "";
        for (Iterator<String> lines = text.lines().iterator(); lines.hasNext(); ) {
            String line = lines.next();
            if (line.startsWith("# HELP ")) {
                name = line.split(" ", -1)[2];
                assertThat(described.add(name)).as(name).isTrue();
                assertThat(lines.next()).isEqualTo("# TYPE " + name + " gauge");
                line = lines.next();
            }
            assertThat(line).startsWith(name + volume).matches(".*\"} [0-9]+");
        }
        assertThat(text)
                .endsWith("\n")
                .contains(
                        "varve_logical_bytes" + volume + "} 9223372036854775807\n",
                        "varve_oldest_verification_age_seconds" + volume + "} 9\n",
                        "varve_unverified_bytes" + volume + "} 10\n",
                        "varve_damaged_packs" + volume + "} 11\n",
                        "varve_parity_unprotected_bytes" + volume + "} 13\n",
                        "varve_warnings" + volume + "} 1\n",
                        "varve_remote_info" + volume + ",url=\"s3://b/\\\"p\\\"\",role=\"writer\"} 1\n",
                        "varve_replica_age_seconds" + volume + ",target=\"/r\"} 12\n",
                        "varve_replica_age_seconds" + volume + ",target=\"s3://b\",endpoint=\"https://e\"} 13\n",
                        "varve_replica_state_age_seconds" + volume + "} 14\n",
                        "varve_remote_synced" + volume + "} 0\n");
    }
}
