package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands of a nightly backup on a volume that keeps versions: whatever they replace or delete can be had back. */
class NightlyWithVersionsTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void parentMoveCopyAndPruneLeaveVersions(boolean served) throws Exception {
        bench.assumeOnDisk();
        bench.init(served, "--versions", "30d");
        bench.shell("mkdir src; echo old >src/a; head -c 1M /dev/urandom >src/large")
                .succeeded();
        bench.varve("import", "./v", "./src", "/live").succeeded();
        bench.varve("cp", "-r", "./v", "/live", "/2026-12-01").succeeded();
        bench.shell("echo new >src/a").succeeded();
        assertThat(bench.varve("import", "--json", "--replace", "--parent", "/live", "./v", "./src", "/live")
                        .succeeded()
                        .json()
                        .get("skipped")
                        .asInt())
                .isEqualTo(1);
        assertThat(bench.varve("export", "--version", "1", "./v", "/live/a", "-")
                        .out())
                .isEqualTo("old\n");
        assertThat(bench.varve("diff", "./v", "/2026-12-01", "/live").out()).isEqualTo("changed  a\n");
        bench.varve("mv", "./v", "/live", "/2026-12-02").succeeded();
        bench.shell("sleep 0.02").succeeded();
        String before = Instant.now().toString();
        bench.shell("sleep 0.02").succeeded();

        assertThat(bench.varve("prune", "./v", "/", "--keep-last", "1")
                        .succeeded()
                        .out())
                .contains("remove  /2026-12-01")
                .endsWith("once the former versions have expired\n");
        bench.varve("gc", "./v").succeeded();

        Files.write(
                bench.folder.resolve("t.tar"),
                bench.varve("export", "--tar", "--at", before, "./v", "/2026-12-01")
                        .succeeded()
                        .bytes());
        assertThat(bench.shell("tar -xOf t.tar ./a").out()).isEqualTo("old\n");
        bench.varve("restore", "./v", "/2026-12-01", "--at", before).succeeded();
        assertThat(bench.varve("import", "--json", "--parent", "/2026-12-01", "./v", "./src", "/2026-12-03")
                        .succeeded()
                        .json()
                        .get("skipped")
                        .asInt())
                .isEqualTo(1);
        bench.varve("rm", "--versions", "--dry-run", "-r", "./v", "/").failed(2, "exclude each other");
        bench.varve("check", "./v").succeeded();
    }

    @Test
    void pruneKeepsWhatTheVolumeRetainsThoughItCouldBeDeleted() throws Exception {
        bench.init(false, "--versions", "30d", "--retain", "1y", "--lock-after", "0");
        bench.put("/g/2026-12-01/dump", new byte[1]);
        bench.put("/g/2026-12-02/dump", new byte[2]);
        assertThat(bench.varve("prune", "./v", "/g", "--keep-last", "1")
                        .succeeded()
                        .out())
                .contains("keep    /g/2026-12-01  (locked)");
    }
}
