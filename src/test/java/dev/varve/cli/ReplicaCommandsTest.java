package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.CheckResult;
import dev.varve.volume.ReplicaTarget;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicaCommandsTest extends OnWorkbench {
    private static final byte[] CONTENT = TestVolume.random(1, 3_000_000);

    @ParameterizedTest(name = "served: {0}")
    @ValueSource(booleans = {false, true})
    void replicateRepairAndPromote(boolean served) throws IOException {
        bench.init(served);
        bench.put("/file", CONTENT);
        String target = bench.folder.toRealPath() + "/r";

        JsonNode first = bench.varve("replicate", "./v", "./r", "--json", "--limit", "1G/s")
                .succeeded()
                .json();

        assertThat(first.get("target").asText()).isEqualTo(target);
        assertThat(first.get("sent_bytes").asLong()).isBetween(3_000_000L, 3_030_000L);
        assertThat(bench.varve("replicate", "./v", "./r/").succeeded().out())
                .isEqualTo(target + " is up to date: nothing to send\n");
        assertThat(bench.varve("export", "./r", "/file", "-").succeeded().bytes())
                .isEqualTo(CONTENT);
        bench.varve("rm", "./r", "/file").failed(1, "it is a replica", "varve promote");

        TestVolume.flipBit(bench.folder.resolve("v/packs/00000001-00000001.pack"), 1_000_000);
        Outcome repair = bench.varve("check", "./v", "--repair", "--from", "./r", "--json");
        assertThat(repair.code()).isEqualTo(3);
        assertThat(repair.json().get("damaged_files").asInt()).isEqualTo(1);
        assertThat(repair.json().get("damaged_files_left").asInt()).isZero();
        bench.varve("check", "./v", "--repair", "--from", "./r").succeeded();

        assertThat(bench.varve("promote", "./r").succeeded().out()).contains("is a writable volume");
        bench.varve("rm", "./r", "/file").succeeded();
        bench.varve("replicate", "./v", "./r").failed(1, "is a writable volume", "new or empty target");
    }

    @Test
    void statsAndMetricsListTheReplicasUntilTheyAreForgotten() throws IOException {
        bench.init(true);
        BucketAddress bucket = S3Server.newAddress(S3Server.PORT);
        String odd = bench.folder.toRealPath() + "/a \"b\"\n";
        bench.varve("replicate", "./v", odd).succeeded();
        bench.varve("replicate", "./v", bucket.url(), "--endpoint", bucket.endpoint())
                .succeeded();

        JsonNode replicas =
                bench.varve("stats", "./v", "--json").succeeded().json().get("replicas");

        assertThat(replicas.findValuesAsText("target")).containsExactly(odd, bucket.url());
        assertThat(replicas.findValues("age_seconds")).allMatch(age -> age.asLong() < 600);
        assertThat(bench.varve("stats", "./v", "--prometheus").succeeded().out())
                .contains("/a \\\"b\\\"\\n\"} ", "target=\"" + bucket.url() + "\",endpoint=\"" + bucket.endpoint());
        assertThat(bench.varve("stats", "./v").out()).containsPattern("replica +\\d+ \\w+  old, " + bucket.url());
        assertThat(bench.varve("stats", odd, "--prometheus").out()).contains("varve_replica_state_age_seconds{");
        bench.varve("replicate", "./v", odd, "--forget").succeeded();
        bench.varve("replicate", "./v", odd, "--forget").failed(1, "is not among the replicas");
        assertThat(bench.varve("stats", "./v", "--json").json().get("replicas")).hasSize(1);
    }

    @Test
    void badInputIsRefusedBeforeAnythingIsMade() throws IOException {
        bench.init(false);
        for (String target : List.of(
                "",
                "host:/path",
                "user@host:path",
                "https://host/path",
                "ssh://host",
                "ssh://host/",
                "ssh://-oProxyCommand=x/path",
                "ssh://user:secret@host/path",
                "ssh://host:0/path",
                "ssh://host:99999/path",
                "s3://")) {
            assertThat(bench.varve("replicate", "./v", target)
                            .failed(2, "TARGET: write")
                            .err())
                    .doesNotContain("secret");
        }
        bench.varve("replicate", "./v", "./r", "--limit", "0").failed(2, "--limit");
        bench.varve("replicate", "./v", "./r", "--rsh", "ssh").failed(2, "--rsh needs", "ssh://");
        bench.varve("replicate", "./v", "./r", "--region", "x").failed(2, "--region needs", "s3://");
        bench.varve("replicate", "./v", "./v").failed(1, "own folder");
        bench.varve("replicate", "./v", "./v/packs/../inner").failed(1, "own folder");
        bench.varve("replicate", "./absent", "./r").failed(1, "does not exist");
        bench.varve("check", "./v", "--from", "./r").failed(2, "--from needs --repair");
        bench.varve("check", "./v", "--rsh", "ssh").failed(2, "--rsh needs --from");
        bench.varve("check", "./v", "--repair", "--from", "./r", "--for", "1h").failed(2, "exclude each other");
        bench.varve("check", "./v", "--repair", "--from", "./r").failed(1, "holds no copy");
        bench.varve("promote", "./r").failed(1, "does not exist");
        bench.varve("promote", "./v").failed(1, "is not a replica");

        assertThat(bench.folder.resolve("r")).doesNotExist();
    }

    /** The commands that stand in for ssh here reach no host. */
    @Test
    void aFailureOfSshIsExplained() throws IOException {
        bench.init(false);
        String url = "ssh://me@127.0.0.1:2222/a b";

        bench.varve("replicate", "./v", url, "--rsh", "f() { echo \"$*\" >&2; exit 255; }; f")
                .failed(1, "cannot run Varve on me@127.0.0.1: -p 2222 me@127.0.0.1 varve receive");
        bench.varve("replicate", "./v", url, "--rsh", "echo Welcome").failed(1, "must print nothing");
        bench.varve("promote", url, "--rsh", "f() { shift 3; \"$@\"; }; f", "--remote-path", "no-such-varve")
                .failed(1, "not found", "--remote-path");
    }

    @Test
    void theJavaApiDoesTheSame() throws IOException {
        ReplicaTarget target = ReplicaTarget.of(bench.folder.resolve("r"));
        try (Volume volume = Volume.create(bench.folder.resolve("v"))) {
            volume.put("/file", new ByteArrayInputStream(CONTENT));
            assertThat(volume.replicate(target.withLimit(1 << 30)).sentBytes()).isGreaterThan(CONTENT.length);
            assertThat(volume.stats().replicaAges()).containsOnlyKeys(target.toString());
            try (Volume replica = Volume.open(bench.folder.resolve("r"))) {
                volume.createFolders("/later");
                volume.replicate(target);
                replica.sync();
                assertThat(replica.isReplica() && replica.exists("/later") && !volume.isReplica())
                        .isTrue();
                assertThat(replica.stats().stateAge()).isPresent();
            }
            Files.delete(bench.folder.resolve("v/packs/00000001-00000001.pack"));
            CheckResult result = volume.repair(target, damage -> {});
            assertThat(List.of(result.damagedFiles(), result.damagedFilesLeft()))
                    .containsExactly(1L, 0L);
            volume.forgetReplica(target);
            assertThat(volume.stats().replicaAges()).isEmpty();
        }

        Volume.promote(target);

        try (Volume promoted = Volume.open(bench.folder.resolve("r"))) {
            promoted.delete("/later");
            assertThat(promoted.newInputStream("/file")).hasBinaryContent(CONTENT);
        }
        assertThatThrownBy(() -> target.withRsh("ssh")).isInstanceOf(IllegalArgumentException.class);
    }
}
